"""Resolved beams and parts, beside NGSolve and the first release."""

import json
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import peer
import resolved_work as work
import xarray as xr
from baseline import CHECKOUT, COMMIT, call, released, snakemake
from selection import Best, Run, best
from threadpoolctl import threadpool_limits
from timing import fastest

from rmm.labels import LOADS
from rmm.resolved.costs import CellSize, specimen_bytes

# The peer's order and elements a radius, around its best. Its meshing is slow, so large sizes try the winners only.
_PEER_MESHES = [(5, 0.3), (4, 0.7), (4, 0.5), (4, 1), (3, 1), (3, 1.5), (3, 2), (5, 0.5), (6, 0.3)]
_BRACKET = 8


def beam(n: int) -> str:
    converged, meshing = work.rigidity(n, 1 / 16), dict[str, float]()

    def theirs() -> Iterator[tuple[str, Run]]:
        for order, per_radius in _PEER_MESHES[: 3 if n > 10 else None]:
            name = f"order {order}, {per_radius} elements a radius"
            meshing[name], mesh = fastest(
                partial(peer.mesh_beam, n, work.ASPECT, work.RADIUS, order, per_radius)
            )
            yield name, partial(peer.beam_rigidity, mesh, n, work.ASPECT, work.CELL.tensors(), order)

    ours = work.best_beam(n, converged, [(3e-4,), (np.inf,)])
    controlled = work.best_beam(n, converged, [(3e-4,)])
    ngsolve = best(theirs(), converged, peer.threaded)
    others = {
        f"NGSolve after {meshing[ngsolve.setting.rpartition(',')[0]]:.2g} s of meshing": ngsolve,
        COMMIT: call(released(), work.best_beam, n, converged, [()]),
    }
    return _rows(f"beam, n = {n}", ours, others) + f"\n    ours with the modes' error estimated: {controlled}"


def bracket() -> Iterator[str]:
    converged = work.bracket_energy(_BRACKET, 1 / 16)
    ours = [
        (f"size 1/{k}, tolerance {tolerance:g}", partial(work.bracket_energy, _BRACKET, 1 / k, tolerance))
        for k, tolerance in product((3, 4, 5, 6), (3e-4, np.inf))
    ]

    def theirs() -> Iterator[tuple[str, Run]]:
        for (order, per_radius), corner in product(
            [(4, 0.7), (4, 1), (5, 0.5), (5, 0.7), (3, 2)], (0.1, 0.02)
        ):
            mesh = peer.mesh_bracket(_BRACKET, work.RADIUS, order, per_radius, corner)
            name = f"order {order}, {per_radius} elements a radius, {corner} at the corners"
            yield name, partial(peer.bracket_energy, mesh, work.CELL.tensors(), order)

    ngsolve = {"NGSolve after its meshing": best(theirs(), converged, peer.threaded)}
    yield _rows(f"bracket of {7 * _BRACKET**2} cells", best(ours, converged, threadpool_limits), ngsolve)
    for scale in (38, 120):
        seconds, peak, error = call(CHECKOUT, work.large_bracket, scale)
        yield f"bracket of {7 * scale**2:,} cells: {seconds:.1f} s, {peak:.2f} GB, stated error {error:.2%}"


def growth() -> Iterator[str]:
    yield "n: D/D_macro, seconds, GB; all four loads: seconds, GB; GB declared without the interpreter"
    for n in (20, 50, 100, 300):
        (seconds, peak, ratio), together = (
            call(CHECKOUT, work.large_beam, n, each) for each in (LOADS[:1], LOADS)
        )
        declared = specimen_bytes(CellSize(), n, 0.003) / 1e9
        yield f"{n}: {ratio:.5f}, {seconds:.2f}, {peak:.2f}; {together[0]:.2f}, {together[1]:.2f}; {declared:.2f}"
        if n == 100:
            before = call(released(), work.large_beam, n, LOADS[:1])
            yield f"    {COMMIT}: {before[2]:.5f}, {before[0]:.2f}, {before[1]:.2f}: {before[0] / seconds:.1f} × slower"
    yield f"round-off at n = 100, for one material: {call(CHECKOUT, work.round_off, 100):.1e}"


def fine_cells() -> Iterator[str]:
    """resolved.nc from the study file, through Snakemake."""
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        for study in (
            CHECKOUT / "tests/data/failing" / f"{name}.yaml" for name in ("thin_square_lattice", "many_holes")
        ):
            now, before = (_resolved_file(code, root / code.name, study) for code in (CHECKOUT, released()))
            apart = float(abs(now[2] / before[2] - 1).max())
            yield (
                f"{study.stem}: {now[0]:.1f} s and {now[1]:.2f} GB against {before[0]:.1f} s and {before[1]:.2f} GB, "
                f"{before[0] / now[0]:.1f} × as fast; the ratios differ by {apart:.2%}"
            )
        places = np.indices((15, 14)).reshape(2, -1).T[:200] / [15, 14] - 0.5
        holes = [
            {"shape": "circle", "diameter": 0.035, "position": p, "material": "void"} for p in places.tolist()
        ]
        cell = {"edge": 1, "matrix": {"E": "70 GPa", "nu": 0.33}, "inclusions": holes}
        (study := root / "circles.json").write_text(json.dumps({"name": "circles", "cell": cell}))
        yield "200 circles: {:.1f} s and {:.2f} GB".format(
            *_resolved_file(CHECKOUT, root / "circles", study)[:2]
        )


def _resolved_file(code: Path, folder: Path, study: Path) -> tuple[float, float, xr.DataArray]:
    """Seconds, the largest job's GB, and the ratios."""
    target = Path("results") / study.stem / "resolved.nc"
    seconds = fastest(partial(snakemake, code, folder, target, "--configfile", study))[0]
    logs = "".join(path.read_text() for path in (folder / target.parent / "logs").iterdir())
    peak = max(map(int, re.findall(r"with (\d+) MB", logs))) / 1000
    return seconds, peak, xr.load_dataset(folder / target).stiffness_ratio


def _rows(what: str, ours: Best, others: dict[str, Best]) -> str:
    lines = [f"    {other.seconds / ours.seconds:.1f} × {name}: {other}" for name, other in others.items()]
    return "\n".join([f"{what}: {ours}", *lines])
