"""Independent random streams, each named by what it is for."""

import numpy as np

from drtsp._study.problem import Role

# Stored results depend on these positions: append, never reorder.
_ROLES = ("train", "test")
_QUANTITIES = ("disruption", "demand", "parameters", "events", "history", "split", "factor")


def stream(
    seed: int, replication: int, role: Role, quantity: str, *parts: int
) -> np.random.Generator:
    """The key leaves out the grid, so adding a radius, model or probability changes no draw."""
    key = (replication, _ROLES.index(role), _QUANTITIES.index(quantity), *parts)
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))
