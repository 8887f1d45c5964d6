"""The lines in a DXF file's model space."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import recover, units, xclip
from ezdxf.audit import AuditError
from ezdxf.entities import Layer
from ezdxf.enums import InsertUnits
from ezdxf.math import Matrix44

from rmm.drawings import warn
from rmm.drawings.dxf_curves import CURVES, HATCHES, pen_width, polylines
from rmm.drawings.sketch import Sketch, Stroke, require_few_entities, require_shallow
from rmm.errors import InputError
from rmm.geometry.shapes import as_complex

_ANNOTATIONS = {
    "text": ("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "ACAD_TABLE"),
    "dimension": ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "TOLERANCE"),
    "leader": ("LEADER", "MLEADER", "MULTILEADER"),
    "point": ("POINT",),
    "construction line": ("XLINE", "RAY"),
    "picture": ("IMAGE", "OLE2FRAME", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "WIPEOUT"),
    "viewport": ("VIEWPORT",),
}
_ANNOTATION = {kind: name for name, kinds in _ANNOTATIONS.items() for kind in kinds}
_GUESSED_NUMBERS = (AuditError.INVALID_FLOATING_POINT_VALUE, AuditError.INVALID_INTEGER_VALUE)
# The steepest slope out of the x-y plane that is put down to rounding.
_FLAT = 1e-3


def read_dxf(path: Path, sketch: Sketch) -> None:
    try:
        document = _document(path)
        if document.units:
            sketch.unit = units.conversion_factor(document.units, InsertUnits.Meters)
        _entity_count(document.modelspace(), {}, 0)
        for entity, matrix, layer in _shown(document.modelspace(), Matrix44(), "0", "continuous", sketch):
            _draw(entity, matrix, layer, sketch)
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in many ways
        raise InputError(f"it cannot be read as DXF ({error}): export it again") from error


def _document(path: Path) -> Any:
    try:
        return ezdxf.readfile(path)
    except (OSError, ezdxf.DXFError):
        # Many small programs bend the format. A file that is cut short would be recovered too.
        if not path.read_bytes().rstrip(b"\x00\x1a \t\r\n").endswith(b"EOF"):
            raise
    document, auditor = recover.readfile(path)
    if faults := [*auditor.errors, *(fix for fix in auditor.fixes if fix.code in _GUESSED_NUMBERS)]:
        raise ezdxf.DXFError(faults[0].message)
    if auditor.fixes:
        warn(
            f"The file has {len(auditor.fixes)} flaws that were mended. The first: {auditor.fixes[0].message}"
        )
    return document


def _entity_count(entities: Iterable[Any], known: dict[str, int], depth: int) -> int:
    """With all blocks expanded, but without expanding them."""
    require_shallow(depth)
    count = 0
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if (name := entity.dxf.name) not in known:
                known[name] = _entity_count(entity.block() or (), known, depth + 1)
            count += max(entity.mcount, 1) * (1 + known[name])
        else:
            count += 1
        require_few_entities(count)
    return count


def _shown(
    entities: Iterable[Any], matrix: Matrix44, block_layer: str, block_linetype: str, sketch: Sketch
) -> Iterator[tuple[Any, Matrix44, str]]:
    """Each entity that a cutter would follow, with its block's placement and its layer."""
    for entity in entities:
        kind = entity.dxftype()
        if not entity.dxf.is_supported("layer"):
            raise InputError(f"it holds a {kind}, which cannot be read: explode it into lines, or delete it")
        name = block_layer if entity.dxf.layer == "0" else entity.dxf.layer
        layer = entity.doc.layers.get(name) if name in entity.doc.layers else Layer.new()
        linetype = entity.dxf.linetype.casefold()
        linetype = {"bylayer": layer.dxf.linetype, "byblock": block_linetype}.get(linetype, linetype)
        hidden = entity.dxf.invisible or (sketch.layers is None and _is_hidden(layer, kind))
        if kind == "INSERT" and not hidden:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _shown(
                    _block(entity, name, sketch), copy.matrix44() @ matrix, name, linetype, sketch
                )
        elif not sketch.wants([name]):
            continue
        elif kind in _ANNOTATION:
            sketch.leave_out(_ANNOTATION[kind])
        elif hidden:
            sketch.leave_out(f"hidden on layer {name!r}")
        elif kind not in HATCHES and _is_dashed(entity.doc, linetype):
            sketch.leave_out("dashed line")
        else:
            yield entity, matrix, name


def _is_hidden(layer: Any, kind: str) -> bool:
    """A block on a layer that is only switched off still shows what it holds on other layers."""
    unplotted = not layer.dxf.plot or layer.dxf.get("name", "").casefold() == "defpoints"
    return bool(layer.is_frozen() or (kind != "INSERT" and (layer.is_off() or unplotted)))


def _is_dashed(document: Any, linetype: str) -> bool:
    if linetype in document.linetypes:
        return len(document.linetypes.get(linetype).simplified_line_pattern()) > 1
    return linetype.casefold().startswith(("dash", "dot", "hidden", "center", "phantom"))


def _block(insert: Any, layer: str, sketch: Sketch) -> Iterable[Any]:
    block = insert.block()
    if block is None:
        fault = "is not defined in the file"
    elif block.block.is_xref or block.block.is_xref_overlay:
        fault = "lies in another file, which is never opened: bind it"
    elif xclip.XClip(insert).is_clipping_enabled:
        fault = "is clipped: explode and trim it"
    else:
        return block
    if sketch.wants([layer]):
        raise InputError(f"the block {insert.dxf.name!r} on layer {layer!r} {fault}")
    return ()


def _draw(entity: Any, matrix: Matrix44, layer: str, sketch: Sketch) -> None:
    kind = entity.dxftype()
    is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    if kind not in CURVES or is_mesh:
        raise InputError(
            f"the {'mesh' if is_mesh else kind} on layer {layer!r} cannot be read: export its outline as lines, "
            "or choose other `layers`"
        )
    rows = np.array(list(matrix.rows()))
    for line in polylines(entity):
        points = line @ rows[:3, :3] + rows[3, :3]
        extent = np.ptp(points, axis=0)
        if extent[2] > _FLAT * extent.max():
            raise InputError(
                f"the {kind} on layer {layer!r} does not lie in the x-y plane: export a flat sketch or face"
            )
        width = pen_width(entity) * matrix.ux.magnitude
        sketch.add(Stroke(as_complex(points), width, is_hatch=kind in HATCHES))
