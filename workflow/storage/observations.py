"""The data that an identification fits, from stored simulations and from measurements."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import xarray as xr

from rmm.errors import InputError
from rmm.identification import observations
from rmm.identification.measured import Homogenized
from rmm.identification.observations import Observation
from rmm_workflow.storage.continuum import length_over_height
from rmm_workflow.storage.variables import both
from rmm_workflow.study.measurements import Measurement, check_ratio
from rmm_workflow.study.parts import PartSection


def homogenized(macro: xr.Dataset, aspect: float) -> Homogenized:
    """`aspect` counts cells, as the study's does."""
    edge, width = float(macro.edge), float(macro.width)
    return Homogenized(
        macro.C_macro.values,
        edge,
        width,
        bool(macro.stagger),
        length_over_height(macro, aspect),
    )


def simulated(data: xr.Dataset, name: str, dim: str, uncertainty: float | None) -> list[Observation]:
    """Every finite entry of the variable `name(dim, n)`."""
    return observations.simulated(
        data[dim].values.tolist(), data.n.values.tolist(), *both(data, name), uncertainty
    )


def measured(
    rows: Sequence[Measurement],
    body: Homogenized,
    uncertainty: float | None,
    parts: Mapping[str, Any] | None = None,
) -> list[Observation]:
    """`parts` are the settings of the user's parts that the rows name."""
    sections = {name: PartSection.model_validate(part) for name, part in (parts or {}).items()}
    own = {name: section.shape(body.width, body.edge) for name, section in sections.items()}
    found = []
    for row in rows:
        name = row["load"]
        observe = partial(
            body.observe,
            name,
            row["n"],
            uncertainty=row["uncertainty"] or uncertainty,
            span=row["span"],
            part=own.get(name),
            inner_span=row.get("inner_span"),
        )
        try:
            found.append(observe(row["value"], row["absolute"]))
            if second := row.get("second_value"):
                check_ratio(row["value"], observe(second["value"]).ratio, second)
        except InputError as error:
            raise InputError(f"identification.measurements: row {row['row']}, {name}: {error}") from error
    return found
