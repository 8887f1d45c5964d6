"""Tables as CSV, LaTeX and display text."""

import re
from dataclasses import dataclass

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
        return [[number(value) for value in row] for row in self.rows.itertuples(index=False)]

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


def csv(rows: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = rows.map(
        lambda cell: f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell
    )
    text = safe.to_csv(index=False, float_format="%.8g")
    # Spreadsheets need the byte-order mark to read Greek letters.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
