"""Reliable facility location: the paper's models, as printed and by an exact decomposition."""

from drtsp.facility.ball import Support
from drtsp.facility.instance import Instance
from drtsp.facility.recourse import realised_costs
from drtsp.facility.samples import Samples
from drtsp.facility.solution import Solution
from drtsp.facility.solving import build, solve, worst_case

__all__ = [
    "Instance",
    "Samples",
    "Solution",
    "Support",
    "build",
    "realised_costs",
    "solve",
    "worst_case",
]
