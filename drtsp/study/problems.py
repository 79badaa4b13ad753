"""The problem that a config describes."""

from drtsp.config.schema import Config
from drtsp.solver.pyomo_models import require_solver
from drtsp.study.facility_problem import FacilityProblem
from drtsp.study.problem import Problem


def load_problem(config: Config) -> Problem:
    """Read and check every input, so that bad input stops a run before its first cell."""
    if config.solver.name != "highs":
        require_solver(config.solver.name)
    if config.is_general:
        from drtsp.study.general_problem import GeneralProblem

        return GeneralProblem(config)
    return FacilityProblem(config)
