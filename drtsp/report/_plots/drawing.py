"""What the plots share: picking sweeps, axes and colours."""

from typing import TYPE_CHECKING

from drtsp._errors import InputError
from drtsp._study.stored_study import StoredStudy, Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = "osD^PX"
GREY = "#666666"


def matching_sweeps(
    results: StoredStudy, model: int | str | None, probability: float | None, train_size: int | None
) -> list[Sweep]:
    sweeps = [
        sweep
        for sweep in results.sweeps
        if (model is None or str(model) == sweep.model)
        and probability in (None, sweep.probability)
        and train_size in (None, sweep.size)
    ]
    if not sweeps:
        plan = results.plan
        raise InputError(
            f"nothing matches; the study has model {', '.join(plan.radii)}, "
            f"probability {plan.probabilities} and train_size {plan.sizes}"
        )
    return sweeps


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]
