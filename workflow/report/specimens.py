"""The resolved specimens in words and as a table."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from rmm.labels import listed
from rmm_workflow.report.digits import number, percent
from rmm_workflow.report.formats import Table, estimate, in_percent
from rmm_workflow.storage.results import Results

#: Their reference is a beam without shear flexibility.
SHEARED = ("cantilever", "three_point")


def classical_ratio(results: Results, load: str) -> float | None:
    """What ordinary elasticity with C_macro gives on the same beam, if these results hold it."""
    validation = results.validation
    if "classical_ratio" not in validation or load not in validation["load"]:
        return None
    return float(validation.classical_ratio.sel(load=load))


def specimen_findings(results: Results) -> Iterator[str]:
    ratios = results.resolved.stiffness_ratio
    for load in SHEARED:
        if load not in ratios["load"] or not (own := ratios.sel(load=load).dropna("n")).size:
            continue
        opening = f"The {load} ratio refers to a beam without shear flexibility"
        if (classical := classical_ratio(results, load)) is None:
            yield f"{opening}, so a value below 1 need not be a size effect."
        else:
            yield (
                f"{opening}. Classical elasticity gives {number(classical, digits=3)} on this beam at every size. "
                f"Only the rest is a size effect: at n = {int(own.n[0])} the ratio of {number(own[0], digits=3)} "
                f"differs from that by {percent(own[0] / classical - 1, signed=True)}."
            )
    yield from missing_values(results)


def missing_values(results: Results) -> Iterator[str]:
    data, sizes = results.resolved, dict[tuple[str, str], list[int]]()
    for load, n in product(data["load"].values, data.n.values):
        if (own := data.sel(load=load, n=n)).stiffness_ratio.isnull():
            reason = own.reason.item() if "reason" in own else "the voids cut the specimen in two"
            sizes.setdefault((load, reason), []).append(n)
    for (load, reason), missing in sizes.items():
        yield f"No value under {load} at n = {listed(missing)}: {reason.rstrip('.')}."


def specimens_table(results: Results) -> Table:
    data, rows = results.resolved, []
    classical = {load: value for load in SHEARED if (value := classical_ratio(results, load))}
    for n in data.n.values:
        own = data.sel(n=n)
        ratios = {load: estimate(own.sel(load=load), "stiffness_ratio") for load in data["load"].values}
        rows.append(
            {"n": n, "elements": own.elements, "unknowns": own.unknowns}
            | ratios
            | {
                f"{load} over classical": tuple(np.divide(ratios[load], classical[load]))
                for load in classical
            }
            | {
                "rotation, by fitted curvature": (
                    own.fitted_ratio.sel(bending_load="rotation"),
                    ratios["rotation"][1],
                ),
                "mesh error [%]": in_percent((own.stiffness_ratio_error / own.stiffness_ratio).max()),
            }
        )
    return Table.of("Stiffness ratios of the resolved specimens.", rows)
