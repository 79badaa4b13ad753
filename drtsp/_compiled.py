"""Compile a function with Numba. The cache is only for speed, so no fault in it stops a solve."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache


def compiled(function: Callable[..., Any]) -> Any:
    """The function, compiled at its first call. Other compiled functions can call it."""
    dispatcher = numba.njit(nogil=True)(function)
    # No folder may be able to hold the cache, as on some clusters.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher


class _ForgivingCache(FunctionCache):
    """Numba reads and writes its cache at the first call, and lets every error through."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            self._forget()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except Exception:
            # The index is written first, and may now name a file that holds older code.
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()
