"""The only code that talks to solvers: options, limits and statuses."""

from drtsp.solver._options import SolverOptions
from drtsp.solver._outcome import Outcome, Status
from drtsp.solver._pyomo_models import solve_model

__all__ = ["Outcome", "SolverOptions", "Status", "solve_model"]
