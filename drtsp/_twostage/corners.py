"""Where one corner of each box is the worst for every decision, move the samples there."""

import math
from dataclasses import replace

import numpy as np

from drtsp._twostage.problem import TwoStageProblem
from drtsp._twostage.signs import tightening_moves


def at_worst_corners(problem: TwoStageProblem) -> TwoStageProblem | None:
    """An equivalent problem of radius 0. None if the worst point may depend on the decision."""
    if not problem.movable.any() or math.isfinite(problem.ball.norm):
        return None
    robust = tightening_moves(
        problem.form.robust_rows, problem.robust_row_signs, len(problem.movable)
    )
    rising, falling = np.logical_or(problem.harmful, robust)
    if (rising & falling & problem.movable).any():
        return None
    lowest, highest = problem.boxes
    corners = np.where(rising, highest, lowest)
    return replace(problem, samples=corners, ball=replace(problem.ball, theta=0.0)).merged()
