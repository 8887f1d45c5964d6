"""An SVG element's lengths, transform and shape. What svgelements would skip or guess is refused here."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import svgelements
from svgelements import Matrix

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.drawings.sketch import chord_ends, require_few_points
from rmm.drawings.svg_document import tag
from rmm.errors import InputError
from rmm.geometry.shapes import as_complex

#: In CSS pixels.
PHYSICAL_UNITS = {"mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "pt": 96 / 72, "pc": 16}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TRANSFORM = r"(matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*\(([-+.,\deE\s]|px|deg)+\)"
_BY_LENGTHS = {
    "rect": (svgelements.Rect, ("x", "y", "width", "height", "rx", "ry")),
    "circle": (svgelements.Circle, ("cx", "cy", "r")),
    "ellipse": (svgelements.Ellipse, ("cx", "cy", "rx", "ry")),
    "line": (svgelements.SimpleLine, ("x1", "y1", "x2", "y2")),
}
SHAPES = ("path", "polygon", "polyline", *_BY_LENGTHS)


def length(text: str, whole: float) -> float:
    """In user units. A percentage is of `whole`."""
    units = PHYSICAL_UNITS | {"": 1, "px": 1, "%": whole / 100}
    found = re.fullmatch(rf"({_NUMBER})\s*([a-z%]*)", text.strip().lower())
    if not found or found[2] not in units:
        raise InputError(f"{text[:40]!r} is not a length in px, %, {', '.join(PHYSICAL_UNITS)}")
    return float(found[1]) * units[found[2]]


def lengths(element: Element, names: tuple[str, ...], viewport: complex) -> dict[str, float]:
    """Those of the named attributes that the element has."""
    wholes = {"r": abs(viewport) / 2**0.5, "height": viewport.imag}
    return {
        name: length(text, wholes.get(name, viewport.imag if "y" in name else viewport.real))
        for name in names
        if (text := element.get(name, "auto")) not in ("auto", "")
    }


def view_box(element: Element) -> list[float] | None:
    if not (text := element.get("viewBox")):
        return None
    box = [float(number) for number in re.findall(_NUMBER, text)]
    if len(box) != 4 or min(box[2:]) <= 0:
        raise InputError(f"the viewBox {text[:60]!r} is not a corner, a width and a height")
    return box


def transform(element: Element, viewport: complex) -> Matrix:
    text = element.get("transform", "none").strip()
    if text in ("", "none"):
        return Matrix()
    if (
        re.sub(_TRANSFORM, "", text).strip(", \t\r\n")
        or element.get("transform-box", "view-box") != "view-box"
    ):
        raise InputError(f"the transform {text[:60]!r} cannot be read")
    origin = [*element.get("transform-origin", "0 0").replace("center", "50%").split(), "50%"]
    x, y = length(origin[0], viewport.real), length(origin[1], viewport.imag)
    return Matrix.translate(-x, -y) * Matrix(re.sub(r"\s+\(", "(", text)) * Matrix.translate(x, y)


def placed(points: Points, matrix: Matrix) -> Points:
    x_axis, y_axis = complex(matrix.a, matrix.b), complex(matrix.c, matrix.d)
    return points.real * x_axis + points.imag * y_axis + complex(matrix.e, matrix.f)


def subpaths(element: Element, viewport: complex) -> Iterator[Points]:
    """In the element's own axes."""
    points: list[complex] = []
    for segment in _segments(element, viewport):
        if isinstance(segment, svgelements.Move):
            yield np.array(points)
            points = []
        else:
            points += _inner_points(segment).tolist()
            require_few_points(len(points))
        points.append(complex(*segment.end))
        if isinstance(segment, svgelements.Close):
            yield np.array(points)
            points = points[-1:]
    yield np.array(points)


def _segments(element: Element, viewport: complex) -> Any:
    kind = tag(element)
    if kind in _BY_LENGTHS:
        shape, names = _BY_LENGTHS[kind]
        given = lengths(element, names, viewport)
        needed = {"rect": ("width", "height"), "circle": ("r",), "ellipse": ("rx", "ry")}.get(kind, ())
        return shape(given).segments() if all(given.get(name, 0) > 0 for name in needed) else []
    data = element.get("d" if kind == "path" else "points", "").strip()
    if data and kind != "path":
        data = f"M {data} {'Z' if kind == 'polygon' else ''}"
    # A full stop with no digit after it is allowed, but not by svgelements.
    data = re.sub(r"(?<=\d)\.(?!\d)", "", data)
    try:
        if data and not re.fullmatch(r"[Mm][-+.,\deE\sMmZzLlHhVvCcSsQqTtAa]*", data):
            raise ValueError
        return list(svgelements.Path(data))
    except ValueError as error:
        raise InputError(f"the {kind} {data[:40]!r} has faulty coordinates") from error


def _inner_points(segment: Any) -> Points:
    if isinstance(segment, svgelements.Arc) and segment.sweep:
        slenderness = max(segment.rx / segment.ry, segment.ry / segment.rx)
        turn = segment.sweep * min(np.sqrt(slenderness), 10)
    elif isinstance(segment, svgelements.CubicBezier | svgelements.QuadraticBezier):
        turn = arcs.corner_turns(np.array([complex(*point) for point in segment])).sum()
    else:
        return np.array([])
    return as_complex(np.array(segment.npoint(chord_ends(turn))))[1:-1]
