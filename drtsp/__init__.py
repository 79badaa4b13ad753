"""Two-stage decisions under an ∞-Wasserstein ambiguity set, after Weijun Xie's paper."""

from drtsp.errors import InputError

__all__ = ["InputError"]
