"""The unknowns of a material for parts, with their rules, and the parameters that their values give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.geometry.zones import SIDES, zone_names
from rmm.identification.parameters import DERIVATIVES, Parameters, classical_parameters
from rmm.identification.stepwise import Unknown
from rmm.tensors import Array
from rmm.tensors.voigt import shear_modulus

# Stresses of dilatation, distortion and shear, as rows. C_micro may exceed C_macro by another ratio in each.
_MODES = np.array([[1, 1, 0], [1, -1, 0], [0, 0, 1]])
_MODE_NAMES = ["dilatation", "distortion", "shear"]
#: The name of the curvature modulus among the unknowns.
CURVATURE = "g/(μ·l²)"
_FIRST_CURVATURE = 0.3
# The moduli that each kind of strip changes. A roller carries no shear, a slider no normal stress, and a load
# leaves the stiffness along its face alone.
_STRIP_MODULI = {
    "face": ["normal", "shear"],
    "subface": ["normal", "shear"],
    "load": ["across", "shear"],
    "grip": ["normal", "shear"],
    "roller": ["across"],
    "slider": ["shear"],
}


@dataclass(frozen=True)
class BulkRule:
    """C_micro/C_macro and μ_c/μ_macro, unless the data ask for more. `by_row` lets the rows of P differ in g."""

    beta: float
    why_beta: str
    mu_c: float
    by_row: bool


class MaterialUnknowns:
    """Without a `rule` the bulk is classical, and without `zone_classes` the material has no zones."""

    def __init__(self, C_macro: Array, rule: BulkRule | None, zone_classes: Sequence[list[str]] = ()) -> None:
        self.C_macro, self._rule = C_macro, rule
        self.by_row = rule is not None and rule.by_row
        self._bulk = _bulk_unknowns(rule) if rule else []
        self._zones = [name for names in zone_classes for name in names]
        factors = [
            (Unknown(f"{_label(names)}: {moduli}", "factor", 1.0), names, moduli)
            for names in zone_classes
            for moduli in _STRIP_MODULI.get(names[0].split()[0], ["all"])
        ]
        #: In the order of their logarithms.
        self.unknowns = self._bulk + [unknown for unknown, _, _ in factors]
        # Which (zone, Voigt entry) each factor scales.
        self._scaled = np.zeros((len(self._zones), 3, len(factors)))
        for column, (_, names, moduli) in enumerate(factors):
            for name in names:
                self._scaled[self._zones.index(name), :, column] = _entries(name, moduli)

    def parameters(self, logs: Array) -> tuple[Parameters, Array]:
        """With the derivatives, in the order that `Parameters` gives, by the logarithms."""
        bulk, factors = np.split(logs, [len(self._bulk)])
        chain = np.zeros((DERIVATIVES + 3 * len(self._zones), len(logs)))
        chain[DERIVATIVES:, len(bulk) :] = self._scaled.reshape(len(chain) - DERIVATIVES, len(factors))
        zones = dict(zip(self._zones, np.exp(self._scaled @ factors), strict=True))
        if self._rule is None:
            return Parameters(classical_parameters(self.C_macro).C_micro, 0.0, zones=zones), chain
        curvature, *excesses, mu_c = np.exp(bulk[:5])
        parts = np.reshape(excesses, (3, 1, 1)) * _mode_parts(self.C_macro)
        split = bulk[5] / 2 if self.by_row else 0.0
        chain[:9, 1:4] = parts.reshape(3, 9).T
        chain[9, 0] = chain[10, 4] = 1
        if self.by_row:
            chain[11, 5] = 1 / 2
        mu = shear_modulus(self.C_macro)
        return Parameters(self.C_macro + parts.sum(axis=0), mu * curvature, mu * mu_c, split, zones), chain


def _bulk_unknowns(rule: BulkRule) -> list[Unknown]:
    """β − 1 stands for β, which keeps C_micro above C_macro."""
    unknowns = [
        Unknown(CURVATURE, "needed", _FIRST_CURVATURE),
        *(Unknown(f"β − 1 in {mode}", "spare", rule.beta - 1, rule.why_beta) for mode in _MODE_NAMES),
        Unknown("μ_c/μ", "spare", rule.mu_c, "parts hardly feel it, once it is not small"),
    ]
    rows = Unknown("g_x/g_y", "spare", 1.0, "the tests do not tell the rows of P apart")
    return [*unknowns, rows] if rule.by_row else unknowns


def _mode_parts(C: Array) -> Array:
    """Three positive tensors that sum to C, one for each mode: the columns of its Cholesky factor on the modes."""
    columns = np.linalg.solve(_MODES, np.linalg.cholesky(_MODES @ C @ _MODES.T))
    return np.einsum("im,jm->mij", columns, columns)


def _entries(zone: str, moduli: str) -> list[int]:
    """Which of (xx, yy, xy) these moduli are in this zone."""
    if moduli == "across":
        return [*np.abs(SIDES[zone.split()[1]]), 0]
    return {"normal": [1, 1, 0], "shear": [0, 0, 1], "all": [1, 1, 1]}[moduli]


def _label(names: list[str]) -> str:
    """The kind, with the sides unless they are all there."""
    kind = names[0].split()[0]
    is_odd = any("odd" in name for name in names)
    if names == [name for name in zone_names(is_odd) if name.split()[0] == kind]:
        return kind
    places = [name.removeprefix(f"{kind} ") for name in names]
    if all(place.endswith(" odd") for place in places):
        return "odd " + _label([name.removesuffix(" odd") for name in names])
    return f"{kind} {', '.join(places)}"
