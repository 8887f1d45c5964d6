"""What each load holds, prescribes and couples, on a whole specimen or on the piece between its mirrors."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from rmm.continuum.problem import Problem
from rmm.continuum.space import Space
from rmm.errors import InputError
from rmm.tensors import Array, Indices

#: For each edge, some components of u or rows of P.
Coupling = Mapping[str, Sequence[int]]
Case = tuple[Array, Array]
_FULL = (0, 1)
#: For each edge, the rows of P that are coupled to ∇u there.
COUPLINGS: dict[str, Coupling] = {
    "both": {"left": _FULL, "right": _FULL},
    "left": {"left": _FULL},
    "right": {"right": _FULL},
    "none": {},
    "partial": {"left": _FULL, "right": _FULL, "bottom": (1,), "top": (1,)},
    "all": {"left": _FULL, "right": _FULL, "bottom": _FULL, "top": _FULL},
}
DEFAULT_COUPLING = {
    "rotation": "both",
    "moment": "both",
    "shear": "all",
    "cantilever": "partial",
    "three_point": "partial",
}
#: The components of u that each load holds. The half beam of `three_point` has its support on the left.
HELD: dict[str, Coupling] = {
    "rotation": {"left": (0,), "right": (0,)},
    "moment": {"left": (0,)},
    "shear": COUPLINGS["all"],
    "cantilever": {"right": _FULL},
    "three_point": {"left": (1,), "right": _FULL},
}
#: The loads whose second case is a unit force spread over the left edge.
END_FORCED = ("rotation", "moment")


def coupled_edges(load: str, coupling: str | Coupling | None) -> Coupling:
    coupling = DEFAULT_COUPLING[load] if coupling is None else coupling
    edges = COUPLINGS.get(coupling) if isinstance(coupling, str) else coupling
    if edges is None or any(
        edge not in COUPLINGS["all"] or set(rows) - {0, 1} for edge, rows in edges.items()
    ):
        raise InputError(f"coupling must be one of {', '.join(COUPLINGS)}, or map edges to rows 0 and 1")
    return edges


def couples_faces(edges: Coupling) -> bool:
    """Whether the first row of P, the tangential one, is coupled on the bottom or the top."""
    return any(0 in edges.get(face, ()) for face in ("bottom", "top"))


def strains_faces(load: str, edges: Coupling) -> bool:
    """Whether P must follow a bent beam's strain along its faces, which forces a boundary layer there."""
    return load != "shear" and couples_faces(edges)


def beam_mirrors(load: str, edges: Coupling) -> Coupling:
    """The mirror lines of a beam, as the edges of its upper left piece with the component that is odd there."""
    pairs = {"bottom": ("top", 0)} | ({"right": ("left", 1)} if load == "shear" else {})
    return {
        edge: (odd,)
        for edge, (opposite, odd) in pairs.items()
        if set(edges.get(edge, ())) == set(edges.get(opposite, ()))
    }


def beam_problem(
    space: Space, load: str, edges: Coupling, penalty: float | None, mirrors: Coupling
) -> Problem:
    length, nothing = space.mesh.p[0].max(), np.zeros(space.size)
    if load == "shear":
        cases = [(space.interpolate(lambda x, y: (y, 0)), nothing)]
    elif load == "three_point":
        cases = [(space.interpolate(lambda x, y: (0, x / length)), nothing)]
    else:
        cases = [(nothing, space.traction(space.facets("left"), lambda x, y: (0, 1)))]
    if load == "moment":
        cases.insert(0, (nothing, space.traction(space.facets("right"), lambda x, y: (-12 * y, 0))))
    elif load == "rotation":
        cases.insert(0, (space.interpolate(lambda x, y: (-x * y, (x**2 - length**2) / 2)), nothing))
    middle = np.hypot(space.mesh.p[0] - length, space.mesh.p[1]).argmin(keepdims=True)
    pins = [space.vertex_unknowns(middle, 1)] if load in END_FORCED else []
    return rectangle_problem(space, cases, HELD[load], edges, mirrors, penalty, pins)


def rectangle_problem(
    space: Space,
    cases: list[Case],
    held: Coupling,
    coupled: Coupling,
    mirrors: Coupling,
    penalty: float | None = None,
    pins: Iterable[Indices] = (),
) -> Problem:
    """Each case is its prescribed values and its forces. On a mirror the odd component of u vanishes, and so
    does the tangential part of its row of Q; those conditions replace the edge's own.
    """
    fixed, springs = np.zeros(space.size, dtype=bool), np.zeros(space.size)
    for pin in pins:
        fixed[pin] = True
    for edge in COUPLINGS["all"]:
        facets = space.facets(edge)
        for component in mirrors.get(edge, held.get(edge, ())):
            fixed[space.displacement_unknowns(facets, component)] = True
        for row in mirrors.get(edge, coupled.get(edge, ())):
            if penalty is None or edge in mirrors:
                fixed[space.coupling_unknowns(facets, row)] = True
            else:
                springs += space.penalty_springs(facets, row, penalty)
    prescribed, forces = np.ascontiguousarray(np.swapaxes(cases, 0, 1))
    extents = np.ptp(space.mesh.p, axis=1) * [1 + (edge in mirrors) for edge in ("right", "bottom")]
    return Problem(space, fixed, prescribed, forces, springs, extents)
