"""The faults of parts that show without a mesh."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from rmm.errors import InputError
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.cell_materials import Solid
from rmm_workflow.study.fields import led_by
from rmm_workflow.study.part_warnings import outline_warning, part_label
from rmm_workflow.study.parts import PartSection

if TYPE_CHECKING:
    from rmm.geometry.part import Part

_MOST_CELLS = 1_000_000


def check_parts(sections: Mapping[str, PartSection], cells: CellFamily) -> list[str]:
    """Raises for any fault, and returns warnings."""
    warnings = []
    for name, section in sections.items():
        with led_by(f"parts.{name}: "):
            section.model_copy(update={"whole_walls": None}).build(cells)
            _check_densities(section, cells)
        for scale in section.scales:
            with led_by(where := f"{part_label(name, scale, section.scales)}: "):
                _check_geometry(part := section.build(cells, scale), cells)
                if warning := outline_warning(part, *cells.frame):
                    warnings.append(where + warning)
    return warnings


def check_measured(name: str, section: PartSection, cells: CellFamily) -> None:
    if not section.build(cells).is_plain or any(force.pressure for force in section.forces):
        raise InputError(
            f"identification.measurements: rows name the part {name}, but the material is fitted only to parts "
            "of whole, equal cells under grips and forces; remove those rows"
        )


def _check_geometry(part: "Part", cells: CellFamily) -> None:
    from rmm.geometry.composition import Composition  # SciPy is slow to import

    stagger = cells.frame.stagger
    if (count := part.cell_count(stagger)) > _MOST_CELLS:
        raise InputError(f"its {count:,.0f} cells are above the limit of {_MOST_CELLS:,}")
    part.stretches(stagger)
    if part.skin or part.regions or part.grading:
        Composition(part, stagger).check_cells(cells.cell)


def _check_densities(section: PartSection, cells: CellFamily) -> None:
    if any(section.gravity or ()):
        for key, solid in _solids(section, cells):
            if solid and solid.density is None:
                raise InputError(f"gravity needs a `density` for each solid, and {key} has none")


def _solids(section: PartSection, cells: CellFamily) -> Iterator[tuple[str, Solid | None]]:
    """With their keys."""
    yield from ((f"cell.{key}", solid) for key, solid in cells.section.solids().items())
    yield "skin.material", section.skin.material if section.skin else None
    for index, region in enumerate(section.regions or ()):
        yield f"regions[{index}].material", region.material
        if region.cell:
            solids = cells.changed_section(region.cell).solids()
            yield from ((f"regions[{index}].cell.{key}", solid) for key, solid in solids.items())
