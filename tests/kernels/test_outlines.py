"""Cells from DXF and SVG files. Each expected shape is built with shapely from the numbers that were drawn."""

import sys
import warnings
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import rational_bspline_from_arc
from shapely import affinity

import rmm
from drawings import SOLID, disc, filled, sides, stiffness
from rmm.drawings import DrawingWarning
from rmm.drawings.loops import read_loops
from rmm.drawings.sketch import MOST_BYTES
from rmm.tensors.voigt import relative_distance

pytestmark = pytest.mark.filterwarnings("error::rmm.drawings.DrawingWarning")
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
FRAME = shapely.box(0, 0, 10, 10)
# Off the centre both ways, so that a mirrored reading shows.
HOLE = disc(4, 6, 3)
RECT, CIRCLE = '<rect width="10" height="10"/>', '<circle cx="4" cy="4" r="3"/>'
CORNERS = shapely.union_all([disc(x, y, 3) for x, y in SQUARE]) & FRAME


def dxf(folder, *draws, frame=True, version="R2010", **saving):
    document = ezdxf.new(version, setup=["linetypes"], units=ezdxf.units.MM if version != "R12" else 0)
    if frame:
        document.modelspace().add_polyline2d(SQUARE, close=True)
    for draw in draws:
        draw(document.modelspace())
    document.saveas(folder / "cell.dxf", **saving)
    return folder / "cell.dxf"


def svg(folder, body, page='width="10mm" height="10mm" viewBox="0 0 10 10"', prologue=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    (folder / "cell.svg").write_text(f"{prologue}<svg {spaces} {page}>{body}</svg>", encoding="utf-8")
    return folder / "cell.svg"


def read(path, **options):
    return rmm.read_outlines(path, SOLID, **({"width": 10} | options))


def misfit(cell, void):
    """The share of the cell on which its void differs."""
    return (affinity.scale(filled(cell, None), 10, 10, origin=(0, 0)) ^ void).area / 100


def circle(space):
    space.add_circle((4, 6), 3)


def lines(*points, **attributes):
    return lambda space: [space.add_line(a, b, dxfattribs=attributes) for a, b in pairwise(points)]


def nested_blocks(space):
    inner, outer = space.doc.blocks.new("inner", base_point=(1, 1)), space.doc.blocks.new("outer")
    inner.add_ellipse((1, 1), (2, 0), 0.5)
    outer.add_blockref("inner", (1, 0), dxfattribs={"xscale": -0.5})
    space.add_blockref("outer", (4, 3), dxfattribs={"xscale": 3, "yscale": 3, "rotation": 90})


def closed_spline(space):
    space.add_spline(
        [(4 + 3 * np.cos(a), 6 + 3 * np.sin(a)) for a in np.arange(24) * np.pi / 12]
    ).closed = True


def hatch(space):
    paths = space.add_hatch().paths
    paths.add_polyline_path(SQUARE)
    edges = paths.add_edge_path()
    edges.add_arc((4, 6), 3, 20, 200, ccw=False)
    edges.add_ellipse((4, 6), (3, 0), 1, 200, 380)


DXF_HOLES = {
    "circle": circle,
    "arcs": lambda s: [s.add_arc((4, 6), 3, a, b) for a, b in ((350, 100), (100, 217), (217, 350))],
    "bulges": lambda s: s.add_lwpolyline([(1, 6, -1), (7, 6, -1)], "xyb", close=True),
    "old polyline": lambda s: s.add_polyline2d([(1, 6, 1), (7, 6, 1)], "xyb", close=True),
    "ellipse": lambda s: s.add_ellipse((4, 6), (0, 3), 1),
    "rational spline": lambda s: s.add_spline().apply_construction_tool(rational_bspline_from_arc((4, 6), 3)),
    "closed spline": closed_spline,
    "turned over": lambda s: s.add_circle((-4, 6), 3, dxfattribs={"extrusion": (0, 0, -1)}),
    "blocks": nested_blocks,
    "hatch": hatch,
    "hatch and lines": lambda s: [hatch(s), circle(s)],
    "doubled": lambda s: [circle(s), circle(s), s.add_arc((4, 6), 3, 11, 97), lines(*SQUARE)(s)],
    "overlapping arcs": lambda s: [s.add_arc((4, 6), 3, 0, 200.3), s.add_arc((4, 6), 3, 170.1, 20)],
}


@pytest.mark.parametrize("name", DXF_HOLES)
def test_every_way_to_draw_a_hole_in_dxf(tmp_path, name):
    cell = read(dxf(tmp_path, DXF_HOLES[name], frame=name != "hatch"))
    assert misfit(cell, HOLE) < 1e-4 and sides(cell) <= 12


@pytest.mark.parametrize("saving", [{"version": "R12"}, {"fmt": "bin"}])
def test_old_and_binary_dxf(tmp_path, saving):
    assert misfit(read(dxf(tmp_path, circle, **saving)), HOLE) < 1e-4


def test_bare_dxf_with_its_coordinates_out_of_order(tmp_path):
    corners = zip(SQUARE, [*SQUARE[1:], SQUARE[0]], strict=True)
    body = "".join(f"0 LINE 8 0 10 {a[0]} 11 {b[0]} 20 {a[1]} 21 {b[1]} " for a, b in corners)
    tags = f"0 SECTION 2 ENTITIES {body} 0 CIRCLE 8 0 10 4 20 6 40 3 0 ENDSEC 0 EOF".split()
    (path := tmp_path / "bare.dxf").write_text("\n".join(tags))
    assert misfit(read(path), HOLE) < 1e-4
    for damaged in (tags[:-11], [tag.replace("3", "3,5") for tag in tags]):
        path.write_text("\n".join(damaged))
        with pytest.raises(rmm.RmmError, match="cannot be read as DXF"):
            read(path)


K = 3 * 0.5523
SVG_CELLS = {
    "shapes": RECT + CIRCLE,
    "one path": '<path fill-rule="evenodd" d="M0 0H10V10H0zM1 4a3 3 0 106 0 3 3 0 10-6 0z"/>',
    "béziers": f'{RECT}<path d="M1 4c0 {K} {3 - K} 3 3 3s3 {K - 3} 3-3s{K - 3}-3-3-3s-3 {3 - K}-3 3"/>',
    "transforms": f'{RECT}<g transform="translate(4,4) rotate(30)"><ellipse rx="1" ry="3" '
    'transform="scale(3 1)"/></g>',
    "use": f'<defs><circle id="c" r="1"/></defs>{RECT}<use xlink:href="#c" x="2" y="2" '
    'transform="matrix(3 0 0 3 -2 -2)"/>',
    "symbol": f'<symbol id="s" viewBox="-1 -1 2 2"><circle r="1"/></symbol>{RECT}'
    '<use href="#s" x="1" y="1" width="6" height="6"/>',
    "units": '<rect width="100%" height="100%"/><rect x="1px" y="10%" width="4.5pt" height="6" rx="9"/>',
    "loose lines": f'<g fill="none" stroke="red"><polyline points="0,0 10,0 10,10"/><path d="M0 0V10"/>'
    f'<line x1="10" y1="10" x2="0" y2="10"/>{CIRCLE}</g>',
    "paper": f'<rect x="-5" y="-5" width="20" height="20" fill="white"/><g fill="#123">{RECT}</g>{CIRCLE}',
    "clip": '<clipPath id="c"><rect width="10" height="10"/></clipPath>'
    f'<g clip-path="url(#c)"><circle r="50"/>{CIRCLE}</g>',
    "unpainted": f'<g fill="none">{RECT}<path d="M1 4a3 3 0 0 0 6 0"/><path d="M1 4a3 3 0 0 1 6 0"/></g>',
    "switch": f'<switch><foreignObject requiredExtensions="x"/><g>{RECT}{CIRCLE}</g></switch>',
}


@pytest.mark.parametrize("name", SVG_CELLS)
def test_every_way_to_draw_a_hole_in_svg(tmp_path, name):
    cell = read(svg(tmp_path, SVG_CELLS[name]))
    assert misfit(cell, HOLE) < 2e-4 and sides(cell) <= 12


def test_loops_come_with_the_unit_of_the_file(tmp_path):
    loops = read_loops(dxf(tmp_path, circle))
    assert loops.sketch.unit == pytest.approx(1e-3) and (loops.solid ^ (FRAME - HOLE)).area < 2e-3
    pages = {'width="1in" viewBox="0 0 10 10"': 2.54e-3, 'width="9cm" height="9cm"': 0.0254 / 96, "": None}
    for page, unit in pages.items():
        assert read_loops(svg(tmp_path, RECT, page)).sketch.unit == pytest.approx(unit)
    with pytest.warns(DrawingWarning, match="10 mm wide. It is scaled"):
        assert read(dxf(tmp_path, circle), width=0.02).edge == pytest.approx(0.02)


def test_what_a_dxf_file_does_not_cut_is_named(tmp_path):
    def extras(space):
        space.doc.layers.add("old").off()
        space.add_circle((8, 2), 1, dxfattribs={"layer": "old"})
        space.add_text("cell")
        space.add_linear_dim((0, -2), (0, 0), (10, 0), dimstyle="Standard")
        lines((-1, 5), (11, 5), linetype="CENTER")(space)

    named = "1 × hidden on layer 'old', 1 × text, 1 × dimension, 1 × dashed line"
    with pytest.warns(DrawingWarning, match=named):
        assert misfit(read(dxf(tmp_path, circle, extras)), HOLE) < 1e-4


def test_what_an_svg_file_does_not_show_is_named(tmp_path):
    extras = (
        '<style>g > .a {display: none} .a {display: inline}</style><g><circle class="a" r="1"/></g>'
        '<text>cell</text><path d="M0 5H10" fill="none" stroke="red" stroke-dasharray="1 1"/>'
    )
    with pytest.warns(DrawingWarning, match="1 × hidden shape, 1 × text, 1 × dashed line"):
        assert misfit(read(svg(tmp_path, RECT + CIRCLE + extras)), HOLE) < 1e-4
    with pytest.warns(DrawingWarning, match="empty margin"):
        read(svg(tmp_path, RECT + CIRCLE, 'viewBox="-5 -5 30 30"'))
    with pytest.warns(DrawingWarning, match="10 % of the drawing wide"):
        read(svg(tmp_path, f'<g stroke="black" stroke-width="1">{RECT}{CIRCLE}</g>'))


@pytest.mark.parametrize(
    ("colour", "note"), [("red", "several colours"), ("blue", r"\(4, 4\) lies within another")]
)
def test_colours_that_suggest_no_hole_are_named(tmp_path, colour, note):
    with pytest.warns(DrawingWarning, match=note):
        cell = read(svg(tmp_path, f'<g fill="blue">{RECT}</g><g fill="{colour}">{CIRCLE}</g>'))
    assert misfit(cell, HOLE) < 1e-4


def test_border_round_the_cell_is_named_and_layers_leave_it_out(tmp_path):
    path = dxf(tmp_path, circle, lines((-2, -2), (12, -2), (12, 12), (-2, 12), (-2, -2), layer="Sheet"))
    with pytest.warns(DrawingWarning, match=r"Islands.* at \(4, 6[.\d]*\).*empty margin.*`layers`"):
        read(path, width=14)
    with pytest.warns(DrawingWarning, match="4 × outside `layers`"):
        assert misfit(read(path, layers=["0"]), HOLE) < 1e-4
    with pytest.raises(rmm.RmmError, match="layer 'cut'; its layers are '0', 'Sheet'"):
        read(path, layers="cut")


def test_holes_across_the_edge(tmp_path):
    with pytest.warns(DrawingWarning, match="cut off at the rectangle"):
        whole = read(dxf(tmp_path, lambda space: [space.add_circle(at, 3) for at in SQUARE]))
    with pytest.warns(DrawingWarning, match="cut pieces off the solid, which become void: 4"):
        arcs = read(
            dxf(tmp_path, lambda s: [s.add_arc(p, 3, 90 * i, 90 * i + 90) for i, p in enumerate(SQUARE)])
        )
    assert misfit(whole, CORNERS) < 1e-4 and misfit(arcs, CORNERS) < 1e-4


def test_bars_that_overlap_are_merged(tmp_path):
    bars = '<rect y="4" width="10" height="2"/><rect x="3" width="1" height="10"/>'
    with pytest.warns(DrawingWarning, match=r"overlap in 1 places, as at \(3.5, 5\)"):
        cell = read(svg(tmp_path, bars))
    assert misfit(cell, FRAME - shapely.box(0, 4, 10, 6) - shapely.box(3, 0, 4, 10)) < 1e-9


def test_open_lines_are_slits_and_those_on_the_edge_wrap_round(tmp_path):
    path = dxf(tmp_path, lines((0, 5), (3, 5)), lines((7, 5), (10, 5)), lines((2, 0), (8, 0)))
    with (
        pytest.raises(rmm.RmmError, match=r"from \(\d+, 5\) to \(\d+, 5\).*`slit`"),
        pytest.warns(DrawingWarning, match="along a part of the cell's edge"),
    ):
        read(path)
    with pytest.warns(DrawingWarning, match="slits: 3 in all"):
        cell = read(path, slit=0.2)
    boxes = [(0, 4.9, 3, 5.1), (7, 4.9, 10, 5.1), (2, 0, 8, 0.1), (2, 9.9, 8, 10)]
    assert misfit(cell, shapely.union_all([shapely.box(*box) for box in boxes])) < 1e-9


def test_quarter_is_the_upper_right_one(tmp_path):
    quarter = svg(tmp_path, '<path d="M0 0H10V10H6A6 6 0 0 0 0 4z"/>')
    assert misfit(read(quarter, width=20, mirror=True), disc(5, 5, 3)) < 1e-4


def test_hexagon_is_cut_to_a_staggered_cell(tmp_path):
    corners = 10 / 3**0.5 * np.array([(np.sin(a), np.cos(a)) for a in np.arange(7) * np.pi / 3])
    path = dxf(tmp_path, lines(*corners), lambda space: space.add_circle((0, 0), 3), frame=False)
    with pytest.warns(DrawingWarning, match="hexagon"):
        cell = read(path)
    assert relative_distance(stiffness(cell), stiffness(rmm.perforated(10, 6, SOLID, stagger=True))) < 2e-3


@pytest.mark.parametrize("seed", range(8))
def test_order_direction_doubling_and_rounding_of_segments_change_nothing(tmp_path, seed):
    random = np.random.default_rng(seed)
    holes = [shapely.MultiPoint(random.uniform(0.3, 4.7, (6, 2)) + at).convex_hull for at in (0, 5, (0, 5))]
    rings = [shapely.get_coordinates(shape) for shape in (FRAME, *holes)]
    segments = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    segments = random.permutation(np.concatenate([segments, random.choice(segments, 5)]))
    segments = segments + random.uniform(-2e-4, 2e-4, segments.shape) + random.uniform(-500, 500, 2)
    path = dxf(tmp_path, *(lines(*ends[:: random.choice([1, -1])]) for ends in segments), frame=False)
    assert misfit(read(path), shapely.union_all(holes)) < 3e-4


@pytest.mark.parametrize("seed", range(6))
def test_dxf_and_svg_place_a_shape_alike(tmp_path, seed):
    random = np.random.default_rng(seed)
    (x, y), (a, b), angle = random.uniform(4, 6, 2), random.uniform(0.5, 3.5, 2), random.uniform(0, 360)
    void = affinity.rotate(affinity.scale(disc(x, y, 1), a, b), angle)

    def insert(space):
        space.doc.blocks.new("hole").add_circle((0, 0), 1)
        space.add_blockref("hole", (x, y), dxfattribs={"xscale": a, "yscale": -b, "rotation": angle})

    moved = f'<circle r="1" transform="translate({x} {10 - y}) rotate({-angle}) scale({a} {b})"/>'
    for path in (dxf(tmp_path, insert), svg(tmp_path, RECT + moved)):
        assert misfit(read(path), void) < 5e-4


def many_copies(space):
    space.doc.blocks.new("b0").add_circle((0, 0), 1)
    for level in range(1, 4):
        space.doc.blocks.new(f"b{level}").add_blockref(f"b{level - 1}", (0, 0)).grid((30, 30), (1, 1))
    space.add_blockref("b3", (0, 0))


def own_block(space):
    space.doc.blocks.new("b").add_blockref("b", (0, 0))
    space.add_blockref("b", (0, 0))


def reference(space):
    space.doc.add_xref_def("other.dxf", "other")
    space.add_blockref("other", (0, 0))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (many_copies, "limit of 50000 entities"),
        (own_block, "holds itself"),
        (reference, "another file, which is never opened"),
        (lambda space: space.add_3dface([(0, 0), (1, 0), (1, 1)]), "3DFACE on layer '0' cannot be read"),
        (lines((1, 1, 0), (2, 2, 3)), "does not lie in the x-y plane"),
        (lambda space: space.add_circle((20, 20), 1), r"2 pieces.*next at \(20.*empty margin"),
        (lambda space: space.add_arc((4, 6), 3, 0, 350), r"open lines, 1 in all.*\(7, 6\)"),
        (lines((5, 0), (5, 10)), "give their width as `slit`"),
    ],
)
def test_unusable_dxf_is_refused(tmp_path, draw, message):
    with pytest.raises(rmm.RmmError, match=message), warnings.catch_warnings(action="ignore"):
        read(dxf(tmp_path, draw))


TENFOLD = "".join(f'<g id="g{i + 1}">' + f'<use href="#g{i}"/>' * 10 + "</g>" for i in range(9))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f'<g id="g0">{RECT}</g>{TENFOLD}', "limit of 50000 entities"),
        ('<g id="a"><use href="#a"/></g>', "holds itself"),
        ("<g>" * 60 + "</g>" * 60, "limit of 50"),
        ('<path d="M1 4' + "a3 3 0 1 0 0 .01" * 1100 + '"/>', "limit of 500000 points"),
        (RECT + "".join(f'<path d="M{1 + i / 150} 1v8h.004v-8z"/>' for i in range(1100)), "limit of 3000"),
        (" " * MOST_BYTES, "above the limit"),
        ('<use href="#absent"/>', "does not hold"),
        (f'<g mask="url(#m)">{RECT}</g>', "mask"),
        ('<pattern id="p"/><rect width="1" height="1" fill="url(#p)"/>', "filled with a pattern"),
        ('<path d="M0 0L1 1 x 3 3"/>', "faulty coordinates"),
        ('<circle r="3,5"/>', "'3,5' is not a length"),
        (f'<g transform="spin(3)">{RECT}</g>', "transform 'spin"),
        ("<text>cell</text>", "no lines. Left out: 1 × text"),
        ("<g>", "cannot be read as SVG"),
        (CIRCLE, "if it is a hole, draw the cell's rectangle"),
        (f'<path d="M0 0H10V10H0V1" stroke="red"/>{CIRCLE}', r"no closed loop round the solid.*\(0, 1\)"),
    ],
    ids=lambda text: text[:30],
)
def test_unusable_svg_is_refused(tmp_path, body, message):
    with pytest.raises(rmm.RmmError, match=message), warnings.catch_warnings(action="ignore"):
        read(svg(tmp_path, body))


def test_no_other_file_is_opened(tmp_path):
    (other := tmp_path / "other.txt").write_text(CIRCLE)
    opened = []
    sys.addaudithook(
        lambda event, args: event == "open" and str(other) in str(args[0]) and opened.append(args)
    )
    for body, prologue, message in [
        ("&a;", f'<!DOCTYPE svg [<!ENTITY a SYSTEM "{other}">]>', "never opened"),
        ("&b;", '<!DOCTYPE svg [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>', "holds others"),
        (f'<use href="{other}#c"/>', "", "no other file"),
    ]:
        with pytest.raises(rmm.RmmError, match=message):
            read(svg(tmp_path, RECT + body, prologue=prologue))
    prologue = f'<?xml-stylesheet href="{other}"?><!DOCTYPE svg SYSTEM "{other}" [<!ENTITY r "3">]>'
    body = f'{RECT}<circle cx="4" cy="4" r="&r;"/><image href="{other}"/><style>@import "{other}";</style>'
    with pytest.warns(DrawingWarning, match="style sheet in another file.*imported.*picture"):
        assert misfit(read(svg(tmp_path, body, prologue=prologue)), HOLE) < 1e-4

    def linked(space):
        space.add_image(space.doc.add_image_def(str(other), (1, 1)), (0, 0), (1, 1))
        space.add_text("cell", dxfattribs={"style": space.doc.styles.add("own", font=str(other)).dxf.name})

    with pytest.warns(DrawingWarning, match="picture.*text"):
        read(dxf(tmp_path, linked))
    assert not opened
