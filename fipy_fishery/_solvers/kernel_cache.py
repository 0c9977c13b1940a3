"""Compiled kernels on disk, used only if they are whole and were made from this very source.

Numba's own index watches the kernel's file alone, and trusts whatever bytes it finds. A kernel
also holds functions and constants from other files, so an upgrade could keep the old model.
"""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.serialize import dumps

from .._errors import InputError
from .._files import write_whole

_PACKAGE = Path(__file__).parents[1]
_COMPILED_FROM = ("_laws", "_mesh", "_solvers")


@cache
def _source_digest() -> bytes:
    digest = hashlib.sha256(numba.__version__.encode())
    for folder in _COMPILED_FROM:
        for path in sorted((_PACKAGE / folder).glob("*.py")):
            digest.update(path.read_bytes())
    return digest.digest()


class KernelFiles:
    """Stands in for Numba's index. A file holds a seal, then the code that the seal vouches for."""

    def __init__(self, folder: str, name: str) -> None:
        self._folder = Path(folder)
        self._name = name
        self._source = _source_digest()

    def _path(self, key: tuple[Any, ...]) -> Path:
        """Numba's key names the argument types and the processor."""
        variant = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}-{variant}.kernel"

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self._source + code).hexdigest().encode()

    def load(self, key: tuple[Any, ...]) -> Any:
        with suppress(OSError):
            seal, _, code = self._path(key).read_bytes().partition(b"\n")
            if seal == self._seal(code):
                return pickle.loads(code)
        return None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        code = dumps(compiled)
        with suppress(InputError):  # a full disk only costs another compilation
            write_whole(self._path(key), self._seal(code) + b"\n" + code)

    def flush(self) -> None:
        """Stale files are never loaded, so there is nothing to forget."""
