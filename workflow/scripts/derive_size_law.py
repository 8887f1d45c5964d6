"""size_law.nc: the strips' stiffness at every size, and how it depends on the cut."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm.errors import RmmError
from rmm.labels import DIRECTIONS, LAWS, Plane
from rmm.meshing.generators import MeshGenerator
from rmm.resolved.cuts import CUT_TOLERANCE, cut_laws, reverses
from rmm.resolved.size_law import SizeLaw, size_law
from rmm_workflow.storage.lattices import lattice_pair
from rmm_workflow.storage.variables import accuracy_warnings, dataset, labels, variable, with_error
from rmm_workflow.study.cell import CellSection

Laws = Mapping[str, SizeLaw]
_EACH, _WITHIN = ("law", "direction"), [0.05, 0.01]
_CURVE = np.geomspace(1, 1000, 181)


def derive_size_law(
    mesh: xr.Dataset,
    cell: dict[str, Any],
    plane: Plane,
    drawing: Path | None,
    sizes: list[int],
    tolerance: float,
    mesh_size: float,
    size_law_cuts: int,
    mesh_generator: MeshGenerator = "auto",
) -> xr.Dataset:
    fine, coarse = (
        {direction: size_law(lattice, direction, tolerance, sizes) for direction in DIRECTIONS}
        for lattice in lattice_pair(mesh, tolerance)
    )
    shares, cuts, warnings = np.arange(size_law_cuts) / max(size_law_cuts, 1), [fine][:size_law_cuts], []
    geometry = CellSection.model_validate(cell).build(plane, drawing) if size_law_cuts > 1 else None
    for share in shares[1:]:
        assert geometry is not None
        try:
            cuts.append(cut_laws(geometry, share, min(1.5 * mesh_size, 0.5), sizes, mesh_generator))
        except RmmError as error:
            warnings.append(f"the cut moved by {share:.0%} of a period is left out: {error}")
            shares = shares[shares != share]

    def both(
        name: str, dim: str, value: Callable[[SizeLaw, str], Any], what: str, more: Any
    ) -> dict[str, xr.Variable]:
        values = _table(fine, value)
        return with_error(name, (*_EACH, dim), values, _table(coarse, value), what, more=more + 0 * values)

    strips = both(
        "strip_ratio",
        "n",
        lambda law, name: law.strip_ratio(name, sizes),
        "solved strip's stiffness over that of C_macro",
        _table(fine, lambda law, name: law.strip_error(name, sizes)),
    )
    holds_from = _table(fine, SizeLaw.holds_from)
    warnings += [
        f"the size law in {name} along {direction} is not reached by n = {fine[direction].sizes[-1]}: "
        "its boundary layers decay too slowly, or the strips fall apart"
        for name, direction in np.array([[(name, d) for d in DIRECTIONS] for name in LAWS])[
            np.isnan(holds_from)
        ]
    ]
    errors = strips["strip_ratio_error"].values / strips["strip_ratio"].values
    return dataset(
        strips
        | both("law_ratio", "n", lambda law, name: law.ratio(name, sizes), "the law's stiffness ratio", 0)
        | both(
            "coefficient",
            "power",
            SizeLaw.coefficients,
            "coefficient of n^−power in the ratio, for shear in its inverse",
            _table(fine, SizeLaw.coefficient_errors),
        )
        | {
            "holds_from": variable(
                _EACH, holds_from, "n from which the law meets the tolerance; NaN if never"
            )
        }
        | _answers(fine)
        | _cuts(fine, cuts, sizes),
        warnings + accuracy_warnings("the strips", errors, tolerance),
        law=labels("law", LAWS, "load on the strip"),
        direction=labels("direction", DIRECTIONS, "the strip's axis"),
        n=sizes,
        power=variable("power", np.arange(4), "power of 1/n"),
        within=variable("within", _WITHIN, "allowed relative error of classical elasticity"),
        curve_n=variable("curve_n", _CURVE, "cells over the strip's height"),
        cut=variable("cut", shares, "move of the pattern across the strip, as a share of its period"),
    )


def in_sweep(law: xr.Dataset) -> xr.Dataset:
    kept = [
        "coefficient",
        "coefficient_error",
        "holds_from",
        "small_specimens",
        "enough_cells",
        "cut_reverses",
    ]
    return law[kept]


def _table(laws: Laws, value: Callable[[SizeLaw, str], Any]) -> np.ndarray:
    return np.array([[value(laws[direction], name) for direction in DIRECTIONS] for name in LAWS])


def _answers(laws: Laws) -> dict[str, xr.Variable]:
    return {
        "small_specimens": labels(_EACH, _table(laws, SizeLaw.small_specimens), "stiffer, softer or none"),
        "turns_at": variable(
            _EACH,
            _table(laws, SizeLaw.turns_at),
            "n at which the size effect first reverses; infinite if never",
        ),
        "enough_cells": variable(
            (*_EACH, "within"),
            _table(laws, lambda law, name: [law.enough_cells(name, within) for within in _WITHIN]),
            "n from which classical elasticity is this close",
        ),
        "curve": variable(
            (*_EACH, "curve_n"),
            _table(laws, lambda law, name: law.ratio(name, _CURVE)),
            "the law's stiffness ratio",
        ),
    }


def _cuts(own: Laws, cuts: Sequence[Laws], sizes: list[int]) -> dict[str, xr.Variable]:
    def over_cuts(value: Callable[[SizeLaw, str], Any], length: int) -> np.ndarray:
        return np.moveaxis(np.reshape([_table(laws, value) for laws in cuts], (-1, 3, 2, length)), 0, 2)

    rough = f", on a coarse mesh good to about {CUT_TOLERANCE:.0%}"
    return {
        "cut_coefficient": variable(
            (*_EACH, "cut", "power"), over_cuts(SizeLaw.coefficients, 4), f"each cut's coefficients{rough}"
        ),
        "cut_ratio": variable(
            (*_EACH, "cut", "n"),
            over_cuts(lambda law, name: law.strip_ratio(name, sizes), len(sizes)),
            f"each cut's stiffness ratio, NaN where it leaves no strip{rough}",
        ),
        "cut_reverses": variable(
            "direction",
            [int(reverses(own[direction], [laws[direction] for laws in cuts])) for direction in DIRECTIONS],
            "1 if another cut turns small beams from stiffer to softer or back",
        ),
    }
