"""One look for every figure."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from textwrap import fill
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from rmm_workflow.report.symbols import mathtext
from rmm_workflow.storage.files import write_whole

#: The text width of a two-column journal page, in inches.
WIDTH = 7.0
#: That of one column.
HALF = 3.4
# Okabe and Ito's palette for colour-blind readers; markers and dashes repeat the distinction in grey.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
_MARKERS = ["s", "^", "D", "v", "P", "X"]
_DASHES: list[Any] = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2))]
RESOLVED: dict[str, Any] = {
    "color": "black",
    "marker": "o",
    "linestyle": "none",
    "markersize": 4.5,
    "zorder": 5,
}
RESOLVED_LINE: dict[str, Any] = RESOLVED | {"linestyle": "-", "linewidth": 0.7}
MEASURED: dict[str, Any] = {
    "fmt": "*",
    "color": "0.2",
    "markerfacecolor": "white",
    "markersize": 8,
    "capsize": 2,
    "linewidth": 0.7,
    "zorder": 6,
}
GUIDE: dict[str, Any] = {"color": "0.55", "linewidth": 0.7, "zorder": 1}
RATIOS = {
    "rotation": r"$D/D_\mathrm{macro}$",
    "moment": r"$D/D_\mathrm{macro}$",
    "shear": r"$T/T_\mathrm{macro}$",
    "cantilever": r"$w_\mathrm{macro}(0)/w(0)$",
    "three_point": r"$F/F_\mathrm{macro}$",
}
ENDS = {
    "both": "both ends coupled",
    "left": "left end coupled",
    "right": "right end coupled",
    "none": "no end coupled",
}

# Without a date, the same results give the same file.
_SAVING: dict[str, Any] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


@contextmanager
def styled(dpi: int, font_size: float) -> Iterator[None]:
    settings: Any = {
        # STIX is embedded in a PDF several times as fast as the default font.
        "font.family": "STIXGeneral",
        "mathtext.fontset": "stix",
        "font.size": font_size,
        "axes.titlesize": "medium",
        "figure.titlesize": "medium",
        # Placing titles automatically would measure every tick again.
        "axes.titley": 1.0,
        "axes.titlepad": 4,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "legend.columnspacing": 1.4,
        "legend.labelspacing": 0.3,
        "legend.frameon": False,
        "lines.linewidth": 1.2,
        "lines.markersize": 3.5,
        # Laid out at the same resolution, a PNG needs no second parse of its formulas.
        "figure.dpi": dpi,
        "pdf.fonttype": 42,
    }
    with matplotlib.rc_context(matplotlib.rcParamsDefault), matplotlib.rc_context(settings):
        yield


def series(index: int, marker: bool = True, line: bool = True) -> dict[str, Any]:
    index %= len(COLOURS)
    return {
        "color": COLOURS[index],
        "linestyle": _DASHES[index] if line else "none",
        "marker": _MARKERS[index] if marker else None,
    }


def model_series(model: str) -> dict[str, Any]:
    """A continuum looks the same in every figure."""
    return series(["micromorphic", "classical", "zoned_classical", "zoned_micromorphic"].index(model))


def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure((width, height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    # Ticks cost most of the time that a figure takes.
    for panel in axes:
        panel.locator_params(nbins=5)
    return figure, axes


def size_axis(axes: Axes, sizes: Sequence[float], label: str) -> None:
    """Stiffness ratios over n, on a logarithmic axis once the sizes span a decade."""
    axes.axhline(1, **GUIDE)
    axes.set(xlabel="cells over the height, $n$", ylabel=label)
    if max(sizes) >= 10 * min(sizes):
        axes.set_xscale("log")
        ticks = [n for n in (1, 2, 3, 5, 10, 20, 50, 100, 300) if min(sizes) <= n <= max(sizes)]
        axes.set_xticks(ticks, map(str, ticks))
        axes.minorticks_off()
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    hide_round_off(axes, 0.01)


def plain_decades(axis: Axis) -> None:
    """Few ticks on a logarithmic axis, as plain numbers: a formula takes ten times as long to set."""
    axis.set_major_locator(LogLocator(numticks=5))
    axis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
    axis.minorticks_off()


def spread_decades(axes: Axes) -> None:
    """A logarithmic y axis for ratios that reach beyond ten."""
    if axes.dataLim.y1 > 10:
        axes.set_yscale("log")
        plain_decades(axes.yaxis)


def hide_round_off(axes: Axes, least: float) -> None:
    """Without a size effect, round-off must not look like one."""
    low, high = axes.get_ylim()
    if high - low < 2 * least:
        axes.set_ylim(low - least, high + least)


def remark(axes: Axes, text: str) -> None:
    box = {"facecolor": "white", "alpha": 0.85, "edgecolor": "none"}
    axes.text(
        0.5,
        0.5,
        mathtext(fill(text, 34)),
        transform=axes.transAxes,
        ha="center",
        va="center",
        bbox=box,
        zorder=9,
    )


def shared_legend(figure: Figure, columns: int = 5) -> None:
    """Below the panels, in as many of `columns` as fit."""
    entries = {
        label: line
        for axes in figure.axes
        for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    for count in range(min(columns, len(entries)), 0, -1):
        legend = figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=count)
        if count == 1 or legend.get_window_extent().width < figure.bbox.width:
            return
        legend.remove()


def save(figure: Figure, stem: Path, formats: Sequence[str] = ("png", "pdf")) -> None:
    # With a layout engine, every format would be drawn twice.
    if engine := figure.get_layout_engine():
        # Axes of a fixed aspect shrink within their room, and their labels settle only in a second round.
        for _ in range(1 + any(axes.get_aspect() != "auto" and axes.axison for axes in figure.axes)):
            engine.execute(figure)
        figure.set_layout_engine(None)
    for suffix in formats:
        content = io.BytesIO()
        figure.savefig(content, format=suffix, **_SAVING[suffix])
        write_whole(stem.with_name(f"{stem.name}.{suffix}"), content.getvalue())
