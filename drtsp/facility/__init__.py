"""Reliable facility location: the paper's models, as printed and by an exact decomposition."""

from drtsp.facility._ambiguity_set import Support
from drtsp.facility._instance import Instance
from drtsp.facility._recourse import realised_costs
from drtsp.facility._rules import Rules
from drtsp.facility._samples import Samples
from drtsp.facility._solution import Solution
from drtsp.facility._solving import build, solve, worst_case

__all__ = [
    "Instance",
    "Rules",
    "Samples",
    "Solution",
    "Support",
    "build",
    "realised_costs",
    "solve",
    "worst_case",
]
