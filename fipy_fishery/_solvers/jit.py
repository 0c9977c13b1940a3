"""Compilation settings, and the Python functions that the kernels share with the FiPy engine."""

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.extending import register_jitable

from .._laws import bag, crowding, market, recruitment
from . import picard, step
from .kernel_cache import KernelFiles

_OPTIONS: dict[str, Any] = {
    # Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    # Callers own every array, so reference counting would only slow the short loops.
    "_nrt": False,
}

# Numba sets up its whole compiler before it loads a kernel, in a third of a second. Where that has
# been tested, these kernels do without.
_LOAD_WITHOUT_COMPILER = {(0, 68)}

# Each is compiled only if a kernel calls it, so a new law may bring helpers of its own.
for _module in (bag, crowding, market, recruitment, picard, step):
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(forceinline=True, **_OPTIONS)(_function)

part: Any = numba.njit(forceinline=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point, compiled once and kept on disk where that is safe."""
    with suppress(RuntimeError):  # no folder is writable
        compiled: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
        if hasattr(compiled._cache, "_cache_file"):  # Numba has no public way to key its cache
            name = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
            compiled._cache._cache_file = KernelFiles(compiled.stats.cache_path, name)
            if numba.version_info.short in _LOAD_WITHOUT_COMPILER:
                compiled._cache.load_overload = compiled._cache._load_overload
            return compiled
    return numba.njit(nogil=True, **_OPTIONS)(function)
