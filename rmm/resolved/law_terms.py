"""The size law's six numbers. A face disturbs only the nearest cells, so up to exponentially small terms

    A = n + t,    B = p·n + q,    D = n³ + 3t·n² + b·n + c,    T = n − s

for the entries of `Strips`. B couples tension and bending, and vanishes where the two faces are alike.
"""

from dataclasses import dataclass

import numpy as np

from rmm.tensors import Array


def ratios_of(entries: Array, n: Array) -> Array:
    """The stiffness ratios (law, size): A at zero moment, D at zero axial force, and shear."""
    A, B, D, T = entries.T
    return np.array([(A - B**2 / D) / n, (D - B**2 / A) / n**3, n / T])


@dataclass(frozen=True)
class Terms:
    t: float
    p: float
    q: float
    b: float
    c: float
    s: float

    @classmethod
    def through(cls, sizes: Array, entries: Array) -> "Terms":
        """From the entries (size, entry) of two strips."""
        A, B, D, T = entries.T
        t, s = A[1] - sizes[1], sizes[1] - T[1]
        line_through = np.linalg.inv(np.column_stack([sizes, np.ones(2)]))
        p, q = line_through @ B
        b, c = line_through @ (D - sizes**3 - 3 * t * sizes**2)
        return cls(t, p, q, b, c, s)

    @classmethod
    def of_series(cls, coefficients: Array) -> "Terms":
        """The inverse of `coefficients`. The sign of B enters no ratio, so p is taken as positive."""
        tension, bending, shear = coefficients
        t, p = tension[1], np.sqrt(-tension[2])
        twice_pq = 3 * t * p**2 - tension[3]
        q = twice_pq / (2 * p) if p else 0.0
        return cls(t, p, q, b=bending[2] + p**2, c=bending[3] - t * p**2 + twice_pq, s=-shear[1])

    def ratios(self, n: Array) -> Array:
        """As (law, size)."""
        A = n + self.t
        B = self.p * n + self.q
        D = n**3 + 3 * self.t * n**2 + self.b * n + self.c
        T = n - self.s
        with np.errstate(divide="ignore", invalid="ignore"):
            return ratios_of(np.transpose([A, B, D, T]), n)

    def coefficients(self) -> Array:
        """Of 1, 1/n, 1/n² and 1/n³, as (law, power); for shear, those of the inverse ratio.

        Where the faces differ, B adds the terms in p, and the series in tension and bending go on.
        """
        t, p, q = self.t, self.p, self.q
        return np.array(
            [
                [1, t, -(p**2), 3 * t * p**2 - 2 * p * q],
                [1, 3 * t, self.b - p**2, self.c + t * p**2 - 2 * p * q],
                [1, -self.s, 0, 0],
            ]
        )
