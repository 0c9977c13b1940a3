"""Compilation settings, and the Python functions that the kernels share with the FiPy engine."""

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.cpu import CPUTargetOptions
from numba.extending import register_jitable

from .._laws import bag, crowding, curbs, recruitment
from . import areas, legs, picard, step
from .kernel_cache import KernelFiles


def compiler_options() -> dict[str, Any]:
    options: dict[str, Any] = {
        # Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
        "fastmath": {"reassoc", "contract", "nsz"},
        "error_model": "numpy",
    }
    if hasattr(CPUTargetOptions, "_nrt"):
        # Callers own every array. Counting references to them would double the time of
        # `uncertainty`.
        options["_nrt"] = False
    return options


# Each is compiled only if a kernel calls it, so a new law may bring helpers of its own.
for _module in (bag, crowding, curbs, recruitment, areas, legs, picard, step):
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            register_jitable(forceinline=True, **compiler_options())(_function)

part: Any = numba.njit(forceinline=True, **compiler_options())


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point. It is kept on disk only where a stale or damaged copy can be told.

    Numba has no public way to key its cache, so without its private one the kernel is compiled in
    every process.
    """
    options = compiler_options()
    with suppress(RuntimeError):  # no folder is writable
        compiled: Any = numba.njit(cache=True, nogil=True, **options)(function)
        if _has_cache_file(compiled):
            name = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
            compiled._cache._cache_file = KernelFiles(compiled.stats.cache_path, name)
            return compiled
    return numba.njit(nogil=True, **options)(function)


def _has_cache_file(compiled: Any) -> bool:
    return hasattr(getattr(compiled, "_cache", None), "_cache_file")
