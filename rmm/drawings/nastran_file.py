"""Nastran bulk data. meshio's reader takes angles for nodes, and skips includes, properties and coordinate systems."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import meshio
import numpy as np

from rmm.drawings.companions import NASTRAN_INCLUDE, with_includes
from rmm.drawings.decks import (
    VOLUME_ELEMENTS,
    DeckSection,
    MeshDeck,
    axes_through,
    from_cylindrical,
    unknown_elements,
)
from rmm.errors import InputError
from rmm.labels import Plane
from rmm.tensors import Array

# For each element its number of nodes, and the fields of its angle, of its corners' thicknesses and of the
# flag that makes those relative. Fields count from 0 after the card's name, eight to a line.
_NONE = 99
_PLANE = {
    **dict.fromkeys(("CTRIA3", "CTRIAR"), (3, 5, 10, 9)),
    **dict.fromkeys(("CQUAD4", "CQUADR"), (4, 6, 10, 9)),
    "CTRIA6": (6, 8, 10, 13),
    "CQUAD8": (8, 14, 10, 16),
    "CQUAD": (9, 11, _NONE, _NONE),
    "CTPSTN": (6, 8, _NONE, _NONE),
    "CQPSTN": (8, 10, _NONE, _NONE),
    **{f"CPLSTN{n}": (n, {3: 5, 4: 6, 6: 8, 8: 10}[n], _NONE, _NONE) for n in (3, 4, 6, 8)},
    **{f"CPLSTS{n}": (n, 6, 12, 11) for n in (3, 4)},
    **{f"CPLSTS{n}": (n, 10, 12, 11) for n in (6, 8)},
}
_LINES = ("CBAR", "CBEAM", "CROD")
_VOLUMES = ("CTETRA", "CHEXA", "CPENTA", "CPYRAM", "CPYRA")
_SHEETS = ("PSHELL", "PPLANE", "PLPLANE")
_ELEMENT = re.compile(r"C(?!ORD|ONM|MASS|SET).*|GENEL")
_USED = re.compile(r"GRID|GRDSET|CORD[12][RCS]")
# The study gives the materials and the loads, so these have no bearing on the cell.
_WITHOUT_BEARING = re.compile(
    r"PARAM|MDLPRM|MAT.*|TABLE.*|SPC.*|FORCE.?|MOMENT.?|.?LOAD.*|GRAV|TEMP.*|EIG.*|FREQ.?|NLPARM|TSTEP.*|SET.?|PLOTEL"
)
# How HyperMesh, Femap, ANSA, Patran and Simcenter name a property in a comment.
_NAMES = [
    re.compile(pattern, re.I | re.M)
    for pattern in (
        r'^\$HMNAME PROP\w* +(?P<number>\d+) *"(?P<name>[^"\n]+)"',
        r"^\$ Femap.* Property (?P<number>\d+) : (?P<name>.+)",
        r"^\$ANSA_NAME(?:_COMMENT)?;(?P<number>\d+);P\w+;(?:~\n\$)?(?P<name>[^;\n]+)",
        r"^\$(?: Elements and Element Properties for region |\* +Property): (?P<name>.+)\n"
        r"(?:\$.*\n){0,3}P\w+[*, ]+(?P<number>\d{1,8})",
    )
]
# HyperMesh numbers the properties by their components where it names no property.
_COMPONENT = re.compile(r'^\$HMNAME COMP\w* +(?P<number>\d+) *"(?P<name>[^"\n]+)"', re.M)
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-])")


class _Fields(list[str]):
    """A card's entries after its name. One that is left out is blank."""

    def text(self, place: int) -> str:
        return self[place] if place < len(self) else ""

    def whole(self, place: int) -> int:
        return int(self.text(place) or 0)

    def real(self, place: int) -> float:
        return float(_BARE_EXPONENT.sub("E", self.text(place).replace("D", "E")) or 0)

    def point(self, place: int) -> Array:
        return np.array([self.real(place + axis) for axis in range(3)])


Cards = defaultdict[str, list[_Fields]]
Properties = dict[int, tuple[str, _Fields]]


def read(path: Path) -> meshio.Mesh:
    """With a cell set for each property, under its number and under the name that a comment gives it."""
    text, deck, cards = with_includes(path, NASTRAN_INCLUDE), MeshDeck(), Cards(list)
    for name, fields in _cards(text):
        cards[name].append(fields)
    properties = {
        fields.whole(0): (name, fields)
        for name in cards
        if re.match("P(SHELL|L?PLANE|COMP|BAR|BEAM|BCOMP|ROD)", name)
        for fields in cards[name]
    }
    directed = {fields.text(0) for name in ("MAT2", "MAT3", "MAT8") for fields in cards.get(name, ())}
    for name, entries in cards.items():
        if name in _PLANE or name in _LINES:
            for fields in entries:
                _add_element(deck, name, fields, properties, directed)
        elif _ELEMENT.fullmatch(name):
            raise InputError(VOLUME_ELEMENTS) if name in _VOLUMES else unknown_elements(name)
        elif not (name in _SHEETS or _USED.fullmatch(name) or _WITHOUT_BEARING.fullmatch(name)):
            deck.unused.add(name)
    deck.nodes.update(_positions(cards).items())
    _name_sets(deck, text)
    return deck.mesh()


def _name_sets(deck: MeshDeck, text: str) -> None:
    named = [match for pattern in _NAMES for match in pattern.finditer(text)] or _COMPONENT.finditer(text)
    numbered = dict(deck.sets)
    for match in named:
        if (name := match["name"].strip()) not in numbered:
            deck.sets[name] |= numbered.get(str(int(match["number"])), set())


def _add_element(
    deck: MeshDeck, name: str, fields: _Fields, properties: Properties, directed: set[str]
) -> None:
    label = fields.whole(0)
    # A blank property has the element's own number.
    number = fields.whole(1) or (label if label in properties else 0)
    kind, sheet = properties.get(number, ("", _Fields()))
    if name in _LINES:
        if kind not in ("", *_SHEETS):
            raise unknown_elements(name)
        # Meshers number lines and areas separately.
        deck.add_element((name, label), [fields.whole(2), fields.whole(3)])
        return
    count = _PLANE[name][0]
    deck.add_element(label, [fields.whole(2 + node) or None for node in range(count)])
    if number:
        deck.sets[str(number)].add(label)
    deck.sections[label] = _section(name, fields, kind, sheet, directed)


def _section(name: str, fields: _Fields, kind: str, sheet: _Fields, directed: set[str]) -> DeckSection:
    """Of an element's card, whose property card `sheet` is of this `kind`."""
    count, angle, corners, relative = _PLANE[name]
    thickness = (sheet.real(2) if kind in ("PSHELL", "PPLANE") else 0) or np.nan
    own = [fields.real(corners + corner) for corner in range(3 if count in (3, 6) else 4)]
    if any(own):
        unit = thickness if fields.whole(relative) else 1
        thickness = float(np.mean([unit * value if value else thickness for value in own]))
    is_strain = name.startswith(("CPLSTN", "CTPSTN", "CQPSTN")) or (
        kind == "PSHELL" and sheet.text(3) == "-1"
    )
    is_stress = name.startswith("CPLSTS") or kind == "PSHELL"
    plane: Plane | None = "strain" if is_strain else "stress" if is_stress else None
    material, turn = sheet.text(1) if kind in _SHEETS else "", fields.text(angle)
    # An angle counts from the element's first side, so even zero can turn a material that has directions.
    is_turned = fields.real(angle) or (material in directed and turn != "0")
    axes = f"MCID {turn}" if turn.isdigit() else f"THETA {fields.real(angle):g}"
    return DeckSection(material, thickness, plane, axes if is_turned else "")


def _positions(cards: Cards) -> dict[int, list[float]]:
    """Each grid point in the basic system. A system is given by points in another, or by grid points."""
    grids = {fields.whole(0): fields for fields in cards["GRID"]}
    default = cards["GRDSET"][0].whole(1) if cards["GRDSET"] else 0
    systems = {fields.whole(0): (f"2{kind}", fields) for kind in "RCS" for fields in cards[f"CORD2{kind}"]}
    for kind in "RCS":
        halves = (_Fields(fields[start : start + 4]) for fields in cards[f"CORD1{kind}"] for start in (0, 4))
        systems |= {half.whole(0): (f"1{kind}", half) for half in halves if half.whole(0)}

    def position(grid: int) -> Array:
        fields = grids[grid]
        return in_basic(fields.point(2), fields.whole(1) if fields.text(1) else default)

    @cache
    def frame(system: int) -> tuple[Array, Array]:
        kind, fields = systems[system]
        origin, on_z, in_xz = (
            position(fields.whole(1 + k))
            if kind[0] == "1"
            else in_basic(fields.point(2 + 3 * k), fields.whole(1))
            for k in range(3)
        )
        return origin, axes_through(origin, on_z, in_xz)[[1, 2, 0]]

    def in_basic(point: Array, system: int) -> Array:
        if not system:
            return point
        if system not in systems:
            raise InputError(f"it uses the coordinate system {system}, which no CORD1 or CORD2 card defines")
        if systems[system][0][1] == "C":
            point = from_cylindrical(*point)
        elif systems[system][0][1] == "S":
            z, radius, _ = from_cylindrical(point[0], point[1], 0)
            point = from_cylindrical(radius, point[2], z)
        origin, axes = frame(system)
        return origin + point @ axes

    return {grid: position(grid).tolist() for grid in grids}


def _cards(text: str) -> Iterator[tuple[str, _Fields]]:
    """Each card of the bulk data with its continuations, in small, large or free fields."""
    text = re.sub(r"\$.*", "", text.upper())
    *control, bulk = re.split(r"^ *BEGIN +BULK *$", text, maxsplit=1, flags=re.M)
    bulk, *end = re.split(r"^ *ENDDATA", bulk, maxsplit=1, flags=re.M)
    if other := re.search(r"^ *(BEGIN .*|=.*)", bulk, flags=re.M):
        raise InputError(f"`{other[1].strip()}` is not read: write one model with each of its cards in full")
    if control and not end:
        raise InputError("it ends before its ENDDATA")
    name, fields, expected = "", _Fields(), ""
    for line in filter(str.strip, bulk.split("\n")):
        head, entries, tail = _split(line)
        if head[:1] not in ("", "+", "*"):
            if name:
                yield name, fields
            name, fields = head.rstrip("* "), _Fields()
            if not name.isalnum():
                raise InputError(f"the line `{line[:40]}` has neither commas nor fields of 8 or 16 columns")
        elif head[1:] and expected and head[1:].strip() != expected:
            raise InputError(f"its continuation {head} does not follow its own card")
        fields += entries
        expected = tail[1:].strip()
    if name:
        yield name, fields


def _split(line: str) -> tuple[str, list[str], str]:
    """A line's first field, its entries, and the marker of its continuation."""
    if "," in line[:10]:
        head, *entries = (entry.strip() for entry in line.split(","))
        count = 4 if "*" in head else 8
        # A longer line goes on without markers.
        is_marked = len(entries) == count + 1 and not re.match(r"-|\d|\+?\d*\.", entries[-1])
        tail = entries.pop() if is_marked else ""
        return head, entries + [""] * (-len(entries) % count), tail
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    entries = [line[start : start + width].strip() for start in range(8, 72, width)]
    return line[:8].strip(), entries, line[72:80]
