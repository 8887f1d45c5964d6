"""Tables as CSV, LaTeX and display text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rmm_workflow.report import symbols
from rmm_workflow.report.digits import exact, number


@dataclass(frozen=True, eq=False)
class Table:
    """`errors` limit the digits of the columns that they name. The others hold exact values."""

    caption: str
    rows: pd.DataFrame
    errors: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, caption: str, rows: list[dict[str, Any]]) -> "Table":
        """From rows whose entries are values or pairs of a value and its error."""
        paired = [{key: v if isinstance(v, tuple) else (v, None) for key, v in row.items()} for row in rows]
        values, errors = (
            pd.DataFrame([{key: _plain(pair[k]) for key, pair in row.items()} for row in paired])
            for k in (0, 1)
        )
        limited = {key for row in rows for key, value in row.items() if isinstance(value, tuple)}
        return cls(caption, values, {key: errors[key].astype(float) for key in limited})

    def cells(self) -> list[list[str]]:
        columns = (_column(values, self.errors.get(name)) for name, values in self.rows.items())
        return [list(row) for row in zip(*columns, strict=True)]

    def alignments(self) -> list[str]:
        return ["r" if dtype.kind in "fi" else "l" for dtype in self.rows.dtypes]

    def latex(self) -> str:
        """A tabular for the booktabs package."""
        header, *body = (
            " & ".join(map(symbols.latex, row)) + r" \\" for row in [list(self.rows), *self.cells()]
        )
        lines = [
            f"% {' '.join(self.caption.split())}",
            rf"\begin{{tabular}}{{{''.join(self.alignments())}}}",
            r"\toprule",
            header,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"


def estimate(data: Any, name: str, size: float = 1.0) -> tuple[Any, Any]:
    """A variable and its stored error, in a unit of this size."""
    return np.asarray(data[name]) / size, np.asarray(data.get(f"{name}_error", 0.0)) / size


def in_percent(share: Any, error: Any = 0.0) -> tuple[Any, Any]:
    return 100 * np.asarray(share), np.fmax(100 * np.asarray(error), 0.01)


def csv(rows: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = rows.map(_inert).rename(columns=_inert).to_csv(index=False, float_format="%.8g")
    # Spreadsheets need the byte-order mark to read Greek letters.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def _column(values: pd.Series, errors: Any) -> list[str]:
    """Numbers are padded with blanks as wide as digits, so that their decimal points line up."""
    if values.dtype.kind not in "fi":
        return [str(value) for value in values.fillna("")]
    if errors is None:
        texts = [exact(v) if isinstance(v, float) and np.isfinite(v) else number(v) for v in values]
    else:
        texts = list(map(number, values, errors))
    decimals = [len(text.partition(".")[2]) for text in texts]
    most = max(decimals, default=0)
    return [
        text + "\N{PUNCTUATION SPACE}" * (most > 0 == own) + "\N{FIGURE SPACE}" * (most - own)
        for text, own in zip(texts, decimals, strict=True)
    ]
