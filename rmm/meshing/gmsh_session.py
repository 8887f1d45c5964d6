"""Gmsh sessions that take nothing from their surroundings, and leave nothing behind in them."""

import ctypes
import locale
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Self, TypeVar

import gmsh
import pygmsh

from rmm.meshing.mesh import MeshingError

_Result = TypeVar("_Result")
# A process has one Gmsh.
_turn = threading.Lock()

# Unlike the module `signal`, these two of Python's C interface work in any thread.
_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ("PyOS_setsig", ctypes.pythonapi)
)


class _DefaultGeometry(pygmsh.geo.Geometry):
    """pygmsh's own start would read the user's option files, and take Ctrl-C from Python for good."""

    def __enter__(self) -> Self:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        return self


def in_session(work: Callable[[pygmsh.geo.Geometry], _Result]) -> _Result:
    """What `work` returns for an empty geometry with Gmsh's default options. It must be picklable."""
    with _turn:
        if gmsh.isInitialized():
            return _in_another_process(work)
        # Ctrl-C is raised in the main thread. Inside a callback from Gmsh it would be lost.
        with _process_kept(), ThreadPoolExecutor(1) as thread:
            return thread.submit(_run, work).result()


def _run(work: Callable[[pygmsh.geo.Geometry], _Result]) -> _Result:
    with _DefaultGeometry() as geometry:
        return work(geometry)


@contextmanager
def _process_kept() -> Iterator[None]:
    """Gmsh's start resets the handlers of signals such as SIGPIPE, sets the locale and extends two search paths."""
    handlers = {number: _get_handler(number) for number in signal.Signals}
    language = locale.setlocale(locale.LC_ALL)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if _get_handler(number) != handler:
                _set_handler(number, handler)
        locale.setlocale(locale.LC_ALL, language)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)


def _in_another_process(work: Callable[[pygmsh.geo.Geometry], _Result]) -> _Result:
    """The caller has a session open. Its options would change our mesh, and our model its sizes and callback."""
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps(work),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    if child.returncode:
        lines = child.stderr.decode(errors="replace").splitlines() or [f"exit code {child.returncode}"]
        raise MeshingError(f"Gmsh's process failed: {lines[-1]}")
    return pickle.loads(child.stdout)


if __name__ == "__main__":
    # Whatever else is printed must stay out of the answer.
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        pickle.dump(_run(pickle.load(sys.stdin.buffer)), answer)
