"""The only code that talks to solvers: options, limits and statuses."""

from drtsp.solver.options import SolverOptions
from drtsp.solver.outcome import Outcome, Status
from drtsp.solver.pyomo_models import solve_model

__all__ = ["Outcome", "SolverOptions", "Status", "solve_model"]
