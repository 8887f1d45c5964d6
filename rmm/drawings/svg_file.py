"""The lines that an SVG file shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from svgelements import Color, Matrix, Viewbox

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.drawings.loop_nesting import areas_within
from rmm.drawings.sketch import WHITE, Sketch, Stroke
from rmm.drawings.svg_document import SvgDocument, link, tag
from rmm.drawings.svg_shapes import (
    PHYSICAL_UNITS,
    SHAPES,
    length,
    lengths,
    placed,
    subpaths,
    transform,
    view_box,
)
from rmm.errors import InputError
from rmm.geometry.shapes import as_pairs

_MARKERS = ("marker", "marker-start", "marker-end")
_PAINTS = ("fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray")
_INHERITED = (*_PAINTS, *_MARKERS, "visibility")
_ANNOTATIONS = {"text": "text", "flowRoot": "text", "image": "picture", "foreignObject": "foreign object"}
_ANNOTATIONS |= dict.fromkeys(("script", "animate", "animateTransform", "set"), "script or animation")
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
# Of a drawing that states no size, as in browsers.
_VIEWPORT = 300 + 150j


@dataclass(frozen=True)
class _Scope:
    """What an element takes over from those around it."""

    matrix: Matrix
    viewport: complex
    style: Mapping[str, str] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    clip: shapely.Geometry | None = None
    hidden: bool = False


def read_svg(path: Path, sketch: Sketch) -> None:
    document = SvgDocument(path, sketch)
    sketch.counts_y_downwards = True
    try:
        leaves = list(_leaves(document, document.root, _page(document.root, sketch)))
        # Programs leave unpainted boxes beside a drawing. A script may write nothing but unpainted lines.
        any_painted = any(_is_painted(scope.style) for element, scope in leaves if tag(element) in SHAPES)
        for element, scope in leaves:
            if not sketch.wants(scope.layers):
                continue
            if any_painted and tag(element) in SHAPES and not _is_painted(scope.style):
                sketch.leave_out("shape with neither fill nor stroke")
            else:
                _draw(document, element, scope, sketch)
    except InputError:
        raise
    except (ValueError, TypeError, IndexError, ArithmeticError) as error:
        raise InputError(f"some of its numbers cannot be read ({error}): save it as plain SVG") from error


def _page(root: Element, sketch: Sketch) -> _Scope:
    """Coordinates stay the file's own, unless the page stretches them."""
    box = view_box(root)
    viewport = complex(*box[2:]) if box else _VIEWPORT
    stated = lengths(root, ("width", "height"), viewport)
    aspect = viewport.real / viewport.imag
    width = stated.get("width", stated.get("height", viewport.imag) * aspect)
    size = complex(width, stated.get("height", width / aspect))
    fit = _fitted(root, size)
    if any(root.get(name, "").strip().lower().endswith(tuple(PHYSICAL_UNITS)) for name in stated):
        sketch.unit = 1e-3 * fit.a / PHYSICAL_UNITS["mm"]
    matrix = Matrix.scale(1, -fit.d / fit.a)
    if not box:
        return _Scope(matrix, size)
    corners = placed(complex(*box[:2]) + np.array([0, viewport]), matrix)
    sketch.page = shapely.box(*as_pairs(corners).ravel())
    return _Scope(matrix, viewport)


def _fitted(element: Element, size: complex) -> Matrix:
    """From the element's viewBox to a viewport of that size."""
    if not (box := view_box(element)):
        return Matrix()
    aspect = element.get("preserveAspectRatio")
    return Matrix(Viewbox.viewbox_transform(0, 0, size.real, size.imag, *box, aspect))


def _leaves(document: SvgDocument, element: Element, outer: _Scope) -> Iterator[tuple[Element, _Scope]]:
    """The shapes and annotations in and under the element. Other elements draw nothing where they stand."""
    kind = tag(element)
    if kind not in (*SHAPES, *_ANNOTATIONS, "svg", "g", "a", "switch", "use"):
        return
    scope, children = _entered(document, element, outer), list(element)
    if kind in (*SHAPES, *_ANNOTATIONS):
        yield element, scope
    if kind == "use":
        children = [document.target(link(element))]
        scope = _shifted(element, scope)
        if tag(children[0]) in ("symbol", "svg"):
            scope = _viewed(children[0], element, _entered(document, children[0], scope))
            children = list(children[0])
    elif kind == "svg" and element is not document.root:
        scope = _viewed(element, element, _shifted(element, scope))
    elif kind == "switch":
        children = [child for child in children if "requiredExtensions" not in child.attrib][:1]
    for child in children:
        yield from _leaves(document, child, scope)


def _entered(document: SvgDocument, element: Element, outer: _Scope) -> _Scope:
    own = {name: text.strip() for name in _INHERITED if (text := element.get(name, "inherit")) != "inherit"}
    name = element.get(_LABEL) or element.get("data-name") or element.get("id")
    scope = replace(
        outer,
        matrix=transform(element, outer.viewport) * outer.matrix,
        style={**outer.style, **own},
        layers=(*outer.layers, name) if name and tag(element) == "g" else outer.layers,
        hidden=outer.hidden or element.get("display") == "none" or not length(element.get("opacity", "1"), 1),
    )
    if scope.hidden:
        return scope
    if element.get("mask", "none") != "none":
        raise InputError("it has a mask, which cannot be read: release it, and cut the shapes instead")
    if (reference := element.get("clip-path", "none")) == "none":
        return scope
    clip = _clip(document, document.target(reference), scope)
    return replace(scope, clip=clip if outer.clip is None else clip & outer.clip)


def _shifted(element: Element, scope: _Scope) -> _Scope:
    shift = lengths(element, ("x", "y"), scope.viewport)
    return replace(scope, matrix=Matrix.translate(shift.get("x", 0), shift.get("y", 0)) * scope.matrix)


def _viewed(element: Element, user: Element, scope: _Scope) -> _Scope:
    """Inside a symbol or an inner drawing, whose size its `user` may set."""
    stated = {"width": scope.viewport.real, "height": scope.viewport.imag}
    for source in (element, user):
        stated |= lengths(source, ("width", "height"), scope.viewport)
    size, box = complex(stated["width"], stated["height"]), view_box(element)
    fit = _fitted(element, size)
    scope = replace(scope, matrix=fit * scope.matrix, viewport=complex(*box[2:]) if box else size)
    if element.get("overflow") in ("visible", "auto"):
        return scope
    corners = placed(np.array([0, size.real, size, 1j * size.imag]), ~fit * scope.matrix)
    clip = shapely.Polygon(as_pairs(corners))
    return replace(scope, clip=clip if scope.clip is None else clip & scope.clip)


def _clip(document: SvgDocument, path: Element, user: _Scope) -> shapely.Geometry:
    used = [document.target(link(each)) for each in path if tag(each) == "use"]
    nested = any(each.get("clip-path", "none") != "none" for each in (*path.iter(), *used))
    plain = all(tag(each) in SHAPES for each in used)
    if nested or not plain or path.get("clipPathUnits") == "objectBoundingBox":
        raise InputError("it has a nested or relative clip, which cannot be read: release it")
    outer, areas = _Scope(transform(path, user.viewport) * user.matrix, user.viewport), []
    for shape, scope in (leaf for child in path for leaf in _leaves(document, child, outer)):
        lines = subpaths(shape, scope.viewport) if tag(shape) in SHAPES else ()
        inside = shapely.Polygon()
        for line in lines:
            inside ^= shapely.MultiPolygon(areas_within(placed(line, scope.matrix)))
        areas.append(inside)
    return shapely.union_all(areas)


def _draw(document: SvgDocument, element: Element, scope: _Scope, sketch: Sketch) -> None:
    style, kind = scope.style, tag(element)
    fill, pen = _paint(style, "fill"), _paint(style, "stroke")
    if what := _why_no_outline(kind, scope, fill, pen):
        sketch.leave_out(what)
        return
    if fill and fill.startswith("url(") and tag(document.target(fill)) == "pattern":
        raise InputError(f"a {kind} is filled with a pattern, which cannot be read: turn it into shapes")
    scale = np.sqrt(abs(scope.matrix.determinant))
    width = scale * length(style.get("stroke-width", "0"), abs(scope.viewport) / 2**0.5) if pen else 0
    shape = len(sketch.strokes)
    for line in subpaths(element, scope.viewport):
        # Without a pen only the filled area shows, and that is closed.
        is_area = _is_painted(style) and not pen and kind != "line" and bool(areas_within(line))
        line = placed(np.append(line, line[0]) if is_area else line, scope.matrix)
        for points in _clipped(line, scope.clip):
            sketch.add(Stroke(points, width, fill, is_paper=fill == WHITE and not pen, shape=shape))


def _why_no_outline(kind: str, scope: _Scope, fill: str | None, pen: str | None) -> str:
    """What the element is, if it is to be left out."""
    style = scope.style
    if kind in _ANNOTATIONS:
        return _ANNOTATIONS[kind]
    if scope.hidden or style.get("visibility") in ("hidden", "collapse"):
        return "hidden shape"
    if not fill and any(style.get(name, "none") != "none" for name in _MARKERS):
        return "line with arrows"
    is_dashed = style.get("stroke-dasharray", "none").strip("0, ") not in ("none", "")
    return "dashed line" if pen and is_dashed and not fill else ""


def _is_painted(style: Mapping[str, str]) -> bool:
    """A fill that is not stated is black."""
    return bool(_paint({"fill": "black", **style}, "fill") or _paint(style, "stroke"))


def _paint(style: Mapping[str, str], name: str) -> str | None:
    """The colour that is stated for `fill` or `stroke`, if it can be seen."""
    text = style.get(name, "none")
    if text in ("none", "transparent") or not length(style.get(f"{name}-opacity", "1"), 1):
        return None
    if text.startswith("url("):
        return text
    return Color(text).hexrgb if Color(text).alpha else None


def _clipped(line: Points, clip: shapely.Geometry | None) -> list[Points]:
    if clip is None or len(line) < 2 or clip.covers(whole := shapely.LineString(as_pairs(line))):
        return [line]
    if line[0] == line[-1]:
        parts = shapely.get_rings(shapely.get_parts(shapely.MultiPolygon(areas_within(line)) & clip))
    else:
        parts = shapely.get_parts(whole & clip)
    return [arcs.coordinates(part) for part in parts]
