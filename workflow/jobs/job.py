"""What every script does around its own function: log, read, call, write."""

import inspect
import json
import logging
import resource
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from rmm.errors import RmmError
from rmm_workflow.storage import store

_Result = TypeVar("_Result")
_log = logging.getLogger("rmm")


@contextmanager
def logged(snakemake: Any) -> Iterator[None]:
    """Send messages to the terminal and the job's log. An error with a known cause gets no traceback."""
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    handlers[0].setLevel(logging.INFO)
    # On a full disk the terminal must still get the message.
    logging.raiseExceptions = False
    with suppress(OSError):
        handlers.append(logging.FileHandler(snakemake.log[0], "w", encoding="utf-8"))
    _log.handlers, _log.propagate = handlers, False
    _log.setLevel(logging.DEBUG)
    started = time.monotonic()
    try:
        yield
        peak = max(
            resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )
        _log.debug(
            "Done in %.1f s with %.0f MB.",
            time.monotonic() - started,
            peak / (1e6 if sys.platform == "darwin" else 976.6),
        )
    except RmmError as error:
        _log.error("Error: %s", error)
        sys.exit(1)
    except Exception:
        _log.exception("Unexpected error in %s", snakemake.rule)
        sys.exit(1)


def call(compute: Callable[..., _Result], settings: Mapping[str, Any], /, **inputs: Any) -> _Result:
    """Each setting arrives under the last part of its key, if the function takes it."""
    arguments = {key.rpartition(".")[2]: value for key, value in settings.items()} | inputs
    return compute(
        **{name: arguments[name] for name in inspect.signature(compute).parameters if name in arguments}
    )


def run(snakemake: Any, compute: Callable[..., xr.Dataset]) -> None:
    """Named NetCDF inputs arrive as datasets or lists of them, other files as paths."""
    read: list[tuple[Path, xr.Dataset]] = []

    def open_input(name: str) -> xr.Dataset | Path:
        if (path := Path(name)).suffix != ".nc":
            return path
        read.append((path, store.load(path)))
        return read[-1][1]

    with logged(snakemake):
        inputs: dict[str, Any] = {
            name: open_input(files) if isinstance(files, str) else [open_input(file) for file in files]
            for name, files in snakemake.input.items()
        }
        recipe, wildcards = snakemake.params.recipe, dict(snakemake.wildcards.items())
        result = call(
            compute,
            recipe["settings"],
            settings=recipe["settings"],
            **inputs,
            **({"n": int(wildcards["n"])} if "n" in wildcards else {}),
        )
        told = store.warnings_of(*(dataset for _, dataset in read))
        for warning in store.warnings_of(result):
            _log.log(logging.DEBUG if warning in told else logging.WARNING, "Warning: %s", warning)
        # A sweep's points differ from each other on purpose.
        inherited = store.common_settings(pair for pair in read if pair[1].attrs["rule"] != "solve_point")
        store.save(
            result,
            Path(snakemake.output[0]),
            inherited | recipe["settings"],
            file=Path(*Path(snakemake.output[0]).parts[2:]).as_posix(),
            rule=snakemake.rule,
            wildcards=json.dumps(wildcards),
            fingerprint=recipe["fingerprint"],
        )
