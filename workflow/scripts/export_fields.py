"""fields/*.vtu: the stored fields for ParaView."""

import tempfile
from pathlib import Path

import meshio
import numpy as np
import xarray as xr

from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.results import Results

_COMPONENTS = {"stress": ["11", "22", "12"], "micro_stress": ["11", "22", "12"], "moment_stress": ["1", "2"]}


def export_fields(results: Results) -> None:
    _export(results.resolved_fields, results.folder / "fields" / "resolved")
    _export(results.continuum_fields, results.folder / "fields" / "continuum")


def _export(fields: xr.Dataset, prefix: Path) -> None:
    """Each element keeps its own nodes, so that stresses can jump."""
    elements, nodes = fields.sizes["element"], fields.sizes["node"]
    if not elements:
        return
    cells = [({6: "triangle6", 9: "quad9"}[nodes], np.arange(elements * nodes).reshape(elements, nodes))]
    for load in fields["load"].values:
        case = fields.sel(load=load)
        values = {"displacement": _spatial(case.displacement)}
        for name in sorted(_COMPONENTS.keys() & case.keys()):
            values |= {
                f"{name}_{label}": case[name].values[..., k].ravel()
                for k, label in enumerate(_COMPONENTS[name])
            }
        mesh = meshio.Mesh(
            _spatial(case.points), cells, values, {"phase": [case.phase.values]} if "phase" in case else {}
        )
        with tempfile.NamedTemporaryFile(suffix=".vtu") as file:
            mesh.write(file.name)
            write_whole(prefix.with_name(f"{prefix.name}_{load}.vtu"), Path(file.name).read_bytes())


def _spatial(vectors: xr.DataArray) -> np.ndarray:
    return np.pad(vectors.values.reshape(-1, 2), ((0, 0), (0, 1)))
