"""Compilation settings, and the Python helpers that the kernels share with the FiPy engine."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.extending import register_jitable

from .._mesh import feedback
from . import picard
from .kernel_cache import KernelFiles

_OPTIONS: dict[str, Any] = {
    # Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    # Callers own every array, so reference counting would only slow the short loops.
    "_nrt": False,
}

for _shared in (
    feedback.wild_recruits,
    feedback.wild_slope,
    picard.extrapolate,
    picard.remember,
    picard.settled,
    picard.next_guess,
):
    register_jitable(error_model="numpy", _nrt=False, forceinline=True)(_shared)

part: Any = numba.njit(forceinline=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point, compiled once and kept on disk where that is safe."""
    with suppress(RuntimeError):  # no folder is writable
        compiled: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
        if hasattr(compiled._cache, "_cache_file"):  # Numba has no public way to key its cache
            name = f"{function.__name__}.{sys.implementation.cache_tag}"
            compiled._cache._cache_file = KernelFiles(compiled.stats.cache_path, name)
            return compiled
    return numba.njit(nogil=True, **_OPTIONS)(function)
