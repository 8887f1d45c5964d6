"""Which program fills the outlines. Gmsh's wheel needs system libraries that a cluster or container may lack."""

import logging
from functools import cache
from importlib import import_module
from typing import Literal, get_args

from rmm.errors import InputError

MeshGenerator = Literal["auto", "gmsh", "builtin"]


def usable_generator(wanted: MeshGenerator) -> MeshGenerator:
    """`gmsh` or `builtin`."""
    if wanted not in get_args(MeshGenerator):
        raise InputError(f"the mesh generator must be 'auto', 'gmsh' or 'builtin', not {wanted!r}")
    if wanted == "auto":
        return _default_generator()
    if wanted == "gmsh" and (obstacle := _gmsh_obstacle()):
        raise InputError(
            f"mesh.generator is gmsh, but Gmsh cannot be loaded ({obstacle}). "
            "Install what it lacks, or choose auto or builtin"
        )
    return wanted


def quick_generator(wanted: MeshGenerator) -> MeshGenerator:
    """For the hundreds of meshes that a part needs, `auto` is the built-in one, which takes half the time."""
    return "builtin" if wanted == "auto" else wanted


@cache
def _default_generator() -> MeshGenerator:
    if obstacle := _gmsh_obstacle():
        # Python hides the lower levels unless a program asks for them.
        logging.getLogger("rmm").warning(
            "Note: Gmsh cannot be loaded (%s), so the built-in generator meshes, to the same tolerance.",
            obstacle,
        )
        return "builtin"
    return "gmsh"


@cache
def _gmsh_obstacle() -> str:
    try:
        # Where its library is absent, the module still loads, and only a call fails.
        import_module("gmsh").isInitialized()
        import_module("pygmsh")
    except (ImportError, OSError, AttributeError) as error:
        return " ".join(str(error).split()) or repr(error)
    return ""
