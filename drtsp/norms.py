"""Arithmetic of p-norms that the facility models and the general theorems share."""

import math

# θ = √3 with p = 2 must give three flips, though its square is 2.9999999999999996.
_FLIP_TOLERANCE = 1e-9


def dual_exponent(norm: float) -> float:
    """p* with 1/p + 1/p* = 1."""
    if norm == 1:
        return math.inf
    return 1.0 if math.isinf(norm) else norm / (norm - 1)


def flip_budget(theta: float, norm: float, parameters: int) -> int:
    """⌊θ^p⌋: how many of the binary parameters can change within a distance of θ."""
    if math.isinf(norm):
        return parameters if theta >= 1 else 0
    if theta > 1 and norm * math.log(theta) > math.log(parameters + 1):
        return parameters
    return min(parameters, math.floor(theta**norm * (1 + _FLIP_TOLERANCE)))
