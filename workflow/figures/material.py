"""Figures of the continua against the standard tests and the user's measurements."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rmm_workflow.figures.style import (
    GUIDE,
    HALF,
    MEASURED,
    MODELS,
    WIDTH,
    panels,
    series,
    shared_legend,
    size_axis,
)
from rmm_workflow.report.material import fitted_models, unseen_tests
from rmm_workflow.report.measured import measured_rows, predicted_models
from rmm_workflow.report.symbols import literal
from rmm_workflow.storage.results import Results


def material(results: Results) -> Figure:
    """Each continuum's error on the parts that the fit never saw."""
    data = results.datasets["material"]
    tests = unseen_tests(data)
    rows = -(-len(tests) // 3)
    figure, axes = panels(rows, 3, 1.9 * rows + 0.6, sharex=True, sharey=True)
    for panel, test in zip(axes, tests, strict=False):
        for index, model in enumerate(fitted_models(data)):
            errors = 100 * data.misfit.sel(model=model, test=test)
            panel.plot(errors.n, errors, label=MODELS[model], ms=6 - 2.5 * index, **series(1 - index))
        panel.axhspan(-2, 2, color="0.92", zorder=0, label="± 2 %")
        panel.axhline(0, **GUIDE)
        panel.set(title=test.replace("_", ", "), xlabel="cells across, $n$")
        panel.set_ylabel("error of the energy [%]")
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        panel.label_outer()
    for panel in axes[len(tests) :]:
        panel.set_axis_off()
    shared_legend(figure)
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
