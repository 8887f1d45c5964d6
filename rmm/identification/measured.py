"""From a laboratory's stiffnesses to the ratios that a fit takes."""

from dataclasses import dataclass, field, replace

import numpy as np

from rmm.continuum.material import classical_material
from rmm.continuum.parts import solve_continuum
from rmm.errors import InputError
from rmm.geometry.loads import macro_stiffness
from rmm.geometry.part import Part
from rmm.identification.observations import Observation
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class Homogenized:
    """Specimens made of C_macro: of cells `width` × `edge`, and as beams `aspect` times as long as high."""

    C_macro: Array
    edge: float
    width: float
    stagger: bool
    aspect: float
    _stiffnesses: dict[Part, float] = field(default_factory=dict, init=False, repr=False)

    def observe(
        self,
        experiment: str,
        n: float,
        value: float,
        absolute: bool = True,
        uncertainty: float | None = None,
        span: float | None = None,
        part: Part | None = None,
        inner_span: float | None = None,
    ) -> Observation:
        """`value` is a stiffness per thickness, or a ratio already. `span` replaces a beam's usual length.

        `inner_span` is the distance between the loading rollers of four-point bending.
        """
        height = n * self.edge
        inner_aspect = inner_span / height if inner_span else None
        found = Observation(experiment, n, value, uncertainty, part=part, inner_aspect=inner_aspect)
        if found.is_beam:
            found = replace(found, aspect=span / height if span else self.aspect)
        if found.shape:
            _check_one_drive(found.shape)
            found.shape.scaled(n).stretches(self.stagger)
        if not absolute:
            return found
        if found.shape:
            ratio = value / self._part_stiffness(found.shape.scaled(n))
        else:
            length = span or self.aspect * height
            ratio = value / macro_stiffness(experiment, self.C_macro, height, length, inner_span or 0)
        if not 0.05 <= ratio <= 500:
            raise InputError(
                f"the value is {ratio:.3g} times that of the homogenized cell; check its unit, the thickness "
                + ("and height, and the span or length" if found.is_beam else "and the height")
            )
        return replace(found, ratio=ratio)

    def _part_stiffness(self, part: Part) -> float:
        """Force over displacement: 2Π/u² for the largest grip's u, or F²/2Π for the largest force."""
        if part not in self._stiffnesses:
            material, (u, force) = classical_material(self.C_macro), _drives(part)
            energy = solve_continuum(part, material, self.edge, self.width, self.stagger).energy
            self._stiffnesses[part] = force**2 / (2 * energy) if force else 2 * energy / u**2
        return self._stiffnesses[part]


def _drives(part: Part) -> tuple[float, float]:
    return (
        max(float(np.hypot(grip.u[0] or 0, grip.u[1] or 0)) for grip in part.grips),
        max((float(np.hypot(*each.force)) for each in part.forces), default=0),
    )


def _check_one_drive(part: Part) -> None:
    if all(_drives(part)):
        raise InputError("the part is loaded by displacements and by forces, so it has no single stiffness")
