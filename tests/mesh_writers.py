"""One mesh in the layouts that other programs write. Each writer takes points, elements and their phases."""

import gzip

import h5py
import numpy as np


def nastran_real(value, width, random):
    """As Nastran allows: with E or D, or an exponent's sign alone."""
    if width == 8:
        return f"{value:.7f}".replace("0.", ".", abs(value) < 1)[:8]
    return f"{value:.8E}".replace("E", random.choice(["E", "D", "", "e"]))


def nastran_card(entries, style, random):
    name, *values = entries
    width, count = (16, 4) if "large" in style else (8, 8)
    real_width = 16 if "free" in style else width
    texts = [nastran_real(v, real_width, random) if isinstance(v, float) else str(v) for v in values]
    rows = [texts[start : start + count] for start in range(0, len(texts), count)]
    sign = "*" if "large" in style else "+"
    marks = [sign + random.choice(["", f"M{i}"]) for i in range(len(rows) - 1)]
    if sign == "+" and random.random() < 0.5 and all(any(row) for row in rows):
        marks = [""] * len(marks)
    lines = []
    for head, row, tail in zip([name + "*" * (sign == "*"), *marks], rows, [*marks, ""], strict=True):
        row = row + [""] * (count - len(row))
        if "free" in style:
            lines.append(",".join([head, *row, tail]).rstrip(","))
        else:
            align = random.choice([str.ljust, str.rjust])
            lines.append(head.ljust(8) + "".join(align(text, width) for text in row) + tail)
    return "\n".join(lines) + "\n"


def nastran(folder, points, elements, phases, random, style):
    """The grid points are in a cylindrical system that is given in a turned one, and in a file of their own."""
    local = (points @ [1, 1j] - (-1 - 1j)) / 1j
    if style == "small":
        grids = [["GRID", i + 1, "", x, y, 0.0] for i, (x, y) in enumerate(points.tolist())]
    else:
        grids = [["GRID", i + 1, 8, abs(z), np.angle(z, deg=True), 0.0] for i, z in enumerate(local.tolist())]
    cards = [
        ["CORD2R", 7, "", -1.0, -1.0, 0.0, -1.0, -1.0, 1.0, -1.0, 0.0, 0.0],
        ["CORD2C", 8, 7, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0],
        *(["PSHELL", phase, phase, 0.5, phase] for phase in (1, 2)),
        *(["MAT1", phase, 2.1e5, "", 0.3] for phase in (1, 2)),
    ]
    for number, (nodes, phase) in enumerate(zip(elements, phases, strict=True)):
        name = "CTRIA3" if len(nodes) == 3 else "CQUAD4"
        card = [name, number + 1, phase, *(nodes + 1), 30.0]
        cards.append(card + [""] * (11 - len(card)) + [0.5] * len(nodes) if number % 2 else card)
    (folder / "sub").mkdir()
    (folder / "sub/grids.blk").write_text("".join(nastran_card(card, style, random) for card in grids))
    bulk = "".join(nastran_card(card, style, random) for card in cards)
    text = f"SOL 101\nCEND\nTITLE = a, b\nBEGIN BULK\n$ a note, here\nINCLUDE 'sub\\\n  grids.blk'\n{bulk}ENDDATA 1f\n"
    (path := folder / f"cell.{random.choice(['bdf', 'nas', 'dat'])}").write_text(text, newline="\r\n")
    return path, [folder / "sub/grids.blk"]


def abaqus(folder, points, elements, phases, random, style):
    """The nodes are written mirrored and shifted, and are put back by the instance or by a system."""
    nodes = "".join(f"{i + 1}, {x - 2}, {-y:.12e}\n" for i, (x, y) in enumerate(points))
    (folder / "nodes.txt").write_text(nodes.replace("e", "D"))
    mesh = f"*Node, nset=All,\n input=nodes.txt\n*Element, type=CPE{elements.shape[1]}\n"
    mesh += "".join(
        f"{i + 1}, {row[0]},\n{', '.join(map(str, row[1:]))}\n" for i, row in enumerate(elements + 1)
    )
    for phase in (1, 2):
        mesh += f"*Solid Section, elset=_Picked{phase}, material={phase}\n,\n*Elset, elset=_Picked{phase}, internal\n"
        mesh += "".join(f"{i + 1},\n" for i in np.flatnonzero(phases == phase))
    if style == "assembly":
        mesh = (
            f"*Part, name=P\n{mesh}*End Part\n*Assembly, name=A\n*Instance, name=P-1, part=P\n"
            "2., 0., 0.\n0., 0., 0., 1., 0., 0., 180.\n*End Instance\n*End Assembly\n"
        )
    else:
        mesh = f"*SYSTEM\n2., 0., 0., 3., 0., 0.\n2., -1., 0.\n{mesh}"
    steps = "*Material, name=1\n*Elastic\n1., 0.3\n*Step\n*Static\n*Boundary\nAll, 1, 1\n*El Print\nS\n*End Step\n"
    (path := folder / "cell.inp").write_text(f"*Heading\n a cell\n** a note\n{mesh}{steps}")
    return path, [folder / "nodes.txt"]


def dolfin(folder, points, elements, phases, random, style):
    kind = "triangle" if elements.shape[1] == 3 else "quadrilateral"
    rows = elements if kind == "triangle" else elements[:, [0, 1, 3, 2]]
    vertices = "".join(f'<vertex index="{i}" x="{x}" y="{y}"/>' for i, (x, y) in enumerate(points))
    corners = (" ".join(f'v{k}="{node}"' for k, node in enumerate(row)) for row in rows)
    cells = "".join(f'<{kind} index="{i}" {text}/>' for i, text in enumerate(corners))
    order = random.permutation(len(phases))
    values = "".join(f'<value cell_index="{i}" local_entity="0" value="{phases[i]}"/>' for i in order)
    markers = (
        f'<mesh_value_collection type="uint" dim="2" size="{len(phases)}">{values}</mesh_value_collection>'
    )
    domains = f"<domains>{markers}</domains>" * (style == "domains")
    mesh = f'<mesh celltype="{kind}" dim="2"><vertices>{vertices}</vertices><cells>{cells}</cells>{domains}</mesh>'
    (path := folder / "cell.xml.gz").write_bytes(gzip.compress(f"<dolfin>{mesh}</dolfin>".encode()))
    if domains:
        return path, []
    (other := folder / "cell_subdomains.xml").write_text(
        f"<dolfin><mesh_function>{markers}</mesh_function></dolfin>"
    )
    return path, [other]


def xdmf(folder, points, elements, phases, random, style):
    """Tags of DOLFINx or DOLFIN's collections, in an order of their own after the facets'; or a function in time."""
    with h5py.File(folder / "cell.h5", "w") as file:

        def item(values):
            file[name := f"/Mesh/{len(file.get('Mesh', ()))}"] = values
            return f'<DataItem Dimensions="{" ".join(map(str, values.shape))}" Format="HDF">cell.h5:{name}</DataItem>'

        def topology(rows):
            kind = {2: "PolyLine", 3: "Triangle", 4: "Quadrilateral"}[rows.shape[1]]
            return (
                f'<Topology TopologyType="{kind}" NodesPerElement="{rows.shape[1]}">{item(rows)}</Topology>'
            )

        def tags(name, values):
            return f'<Attribute Name="{name}" Center="Cell">{item(values[:, None])}</Attribute>'

        shared = '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'
        if style == "collection":
            shared = '<Geometry Reference="XML">/Xdmf/Domain/Grid/Geometry</Geometry>'
        order = random.permutation(len(phases))
        grids = f'<Grid>{topology(elements)}<Geometry GeometryType="XY">{item(points)}</Geometry></Grid>'
        if style != "function":
            grids += f"<Grid>{shared}{topology(np.array([[0, 1]]))}{tags('facet_tags', np.array([1]))}</Grid>"
            grids += f"<Grid>{shared}{topology(elements[order])}{tags('cell_tags', phases[order])}</Grid>"
        else:
            step = f'<Grid>{shared}<Time Value="0"/>{tags("f", 1.0 * phases)}</Grid>'
            grids += f'<Grid GridType="Collection" CollectionType="Temporal">{step}</Grid>'
    (path := folder / "cell.xdmf").write_text(
        '<?xml version="1.0"?><!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>'
        f'<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>{grids}</Domain></Xdmf>'
    )
    return path, [folder / "cell.h5"]
