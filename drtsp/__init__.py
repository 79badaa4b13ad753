"""Two-stage decisions under an ∞-Wasserstein ambiguity set, after Weijun Xie's paper."""

from importlib import import_module
from typing import TYPE_CHECKING

from drtsp._errors import InputError, InputWarning

if TYPE_CHECKING:
    from drtsp._risk import CVaR
    from drtsp._running.api import run
    from drtsp._study.facility.case import Case, load_case
    from drtsp._twostage.api import evaluate, reformulate, solve, solve_piecewise, worst_case
    from drtsp._twostage.modelling.parameters import Binary, Continuous
    from drtsp._twostage.results import Evaluation, Result, WorstCase

__all__ = [
    "Binary",
    "CVaR",
    "Case",
    "Continuous",
    "Evaluation",
    "InputError",
    "InputWarning",
    "Result",
    "WorstCase",
    "evaluate",
    "load_case",
    "reformulate",
    "run",
    "solve",
    "solve_piecewise",
    "worst_case",
]

if not TYPE_CHECKING:
    # These names need NumPy and Pyomo, which the command line must not wait for.
    _HOMES = (
        "drtsp._risk",
        "drtsp._twostage.modelling.parameters",
        "drtsp._twostage.results",
        "drtsp._twostage.api",
        "drtsp._study.facility.case",
        "drtsp._running.api",
    )

    def __getattr__(name: str) -> object:
        if name in ("facility", "report", "solver"):
            return import_module(f"drtsp.{name}")
        if name in __all__:
            for module in _HOMES:
                if hasattr(home := import_module(module), name):
                    return getattr(home, name)
        raise AttributeError(f"module 'drtsp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
