"""fields/*.vtu: the stored fields for ParaView."""

import tempfile
from itertools import product
from pathlib import Path

import meshio
import numpy as np
import xarray as xr

from rmm_workflow.report.display import file_stems
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.part_fields import part_fields
from rmm_workflow.storage.results import Results
from rmm_workflow.storage.waves import gap_mode

_COMPONENTS = {"stress": ["11", "22", "12"], "micro_stress": ["11", "22", "12"], "moment_stress": ["1", "2"]}


def export_fields(results: Results) -> None:
    folder = results.folder / "fields"
    for model, fields in (("resolved", results.resolved_fields), ("continuum", results.continuum_fields)):
        for load in fields["load"].values:
            _export(fields.sel(load=load), folder / f"{model}_{load}.vtu")
    if (parts := results.get("parts")) is not None:
        for (index, stem), model in product(enumerate(file_stems(parts.part.values)), parts.model.values):
            _export(part_fields(parts, model, index), folder / f"part_{stem}_{model}.vtu")
    if (bands := results.get("bands")) is not None:
        for gap, (side, name) in product(range(bands.sizes["gap"]), enumerate(bands.edge.values)):
            _export(gap_mode(bands, gap, side), folder / f"gap_{gap + 1}_{name}.vtu")


def _export(fields: xr.Dataset, path: Path) -> None:
    """Each element keeps its own nodes, so that stresses can jump."""
    elements, nodes = fields.sizes["element"], fields.sizes["node"]
    if not elements:
        return
    cells = [({6: "triangle6", 9: "quad9"}[nodes], np.arange(elements * nodes).reshape(elements, nodes))]
    values = {
        name: _spatial(fields[name]) for name in ("displacement", "displacement_imaginary") if name in fields
    }
    for name in sorted(_COMPONENTS.keys() & fields.keys()):
        values |= {
            f"{name}_{label}": fields[name].values[..., k].ravel()
            for k, label in enumerate(_COMPONENTS[name])
        }
    if "von_mises" in fields:
        values["von_mises"] = fields.von_mises.values.ravel()
    phases = {"phase": [fields.phase.values]} if "phase" in fields else {}
    with tempfile.NamedTemporaryFile(suffix=".vtu") as file:
        meshio.Mesh(_spatial(fields.points), cells, values, phases).write(file.name)
        write_whole(path, Path(file.name).read_bytes())


def _spatial(vectors: xr.DataArray) -> np.ndarray:
    return np.pad(vectors.values.reshape(-1, 2), ((0, 0), (0, 1)))
