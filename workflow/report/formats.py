"""Tables as CSV, LaTeX and display text."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

_LATEX = {character: rf"\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$",
    "λ": r"$\lambda$", "μ": r"$\mu$", "µ": r"$\mu$", "ν": r"$\nu$", "α": r"$\alpha$", "β": r"$\beta$",
    "′": "$'$", "²": "$^2$", "·": r"$\cdot$", "×": r"$\times$", "–": "--", "−": "$-$", "[": "{[}", "*": "{*}",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Table:
    caption: str
    rows: pd.DataFrame

    def cells(self) -> list[list[str]]:
        return [
            list(row) for row in zip(*(_column(list(values)) for _, values in self.rows.items()), strict=True)
        ]

    def alignments(self) -> list[str]:
        return ["r" if dtype.kind in "fi" else "l" for dtype in self.rows.dtypes]

    def latex(self) -> str:
        """A tabular for the booktabs package."""
        header, *body = (
            " & ".join("".join(_LATEX.get(c, c) for c in cell) for cell in row) + r" \\"
            for row in [list(self.rows), *self.cells()]
        )
        lines = [
            rf"\begin{{tabular}}{{{''.join(self.alignments())}}}",
            r"\toprule",
            header,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join([f"% {self.caption}", *lines]) + "\n"


def number(value: object) -> str:
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        plain = float(value) + 0.0  # without the sign of a zero
        return "–" if np.isnan(plain) else f"{plain:.0f}" if 1e4 <= abs(plain) < 1e7 else f"{plain:.4g}"
    return str(value)


def _column(values: list[Any]) -> list[str]:
    """Numbers of one column get the same decimals, so that they line up."""
    texts = [number(value) for value in values]
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    if decimals > 5 or not all(isinstance(value, float) for value in values):
        return texts
    return [
        f"{value + 0.0:.{decimals}f}" if np.isfinite(value) else text
        for value, text in zip(values, texts, strict=True)
    ]


def csv(rows: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = rows.map(
        lambda cell: f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell
    )
    text = safe.to_csv(index=False, float_format="%.8g")
    # Spreadsheets need the byte-order mark to read Greek letters.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
