"""Figures of the continua against the standard tests and the user's measurements."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rmm.identification.verdict import USABLE
from rmm.labels import MODEL_NAMES
from rmm_workflow.figures.style import (
    GUIDE,
    HALF,
    MEASURED,
    WIDTH,
    model_series,
    panels,
    plain_decades,
    series,
    shared_legend,
    size_axis,
)
from rmm_workflow.report.material import fitted_models
from rmm_workflow.report.measured import measured_rows, predicted_models
from rmm_workflow.report.symbols import literal
from rmm_workflow.storage.materials import stored_verdict
from rmm_workflow.storage.results import Results

# Smaller errors are below those of any mesh.
_LEAST_PERCENT = 0.01


def material(results: Results) -> Figure:
    """Each continuum's errors on the parts that no fit saw."""
    data = results.datasets["material"]
    scores = stored_verdict(data).scores
    figure, (rms, worst) = panels(1, 2, 2.8, sharey=True)
    for model in fitted_models(data):
        for panel, errors in ((rms, scores[model].rms_by_size), (worst, scores[model].worst_by_size)):
            percents = np.maximum(100 * errors, _LEAST_PERCENT)
            panel.plot(data.n, percents, label=MODEL_NAMES[model], **model_series(model))
    worst.axhline(100 * USABLE, label=f"{100 * USABLE:g} %, up to which a model is used", **GUIDE)
    rms.set(title="rms over the parts", ylabel="error of the energy [%]", yscale="log")
    worst.set(title="the worst part")
    plain_decades(rms.yaxis)
    for panel in (rms, worst):
        panel.set_xlabel("cells across, $n$")
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    shared_legend(figure, 3)
    return figure


def measurements(results: Results) -> Figure:
    rows = measured_rows(results)
    tests = rows.groupby("load", sort=False)
    columns = 2 if len(tests) == 4 else min(len(tests), 3)
    lines = -(-len(tests) // columns)
    figure, axes = panels(lines, columns, 1.8 * lines + 0.6, WIDTH if columns > 1 else 1.4 * HALF)
    for panel, (test, own) in zip(axes, tests, strict=False):
        panel.errorbar(own.n, own.ratio, own.ratio * own.uncertainty, label="measured", **MEASURED)
        for index, model in enumerate(predicted_models(rows)):
            predicted = own.ratio * (1 + own[model])
            panel.plot(own.n, predicted, label=model, mfc="none", ms=6, **series(index, line=False))
        panel.margins(x=0.15)
        size_axis(panel, list(own.n), "stiffness ratio")
        panel.set(title=literal(str(test)), xlabel="size, $n$")
    for panel in axes[len(tests) :]:
        panel.set_axis_off()
    shared_legend(figure, 4)
    return figure
