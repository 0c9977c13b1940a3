"""Finished batches kept on disk, so that an interrupted ensemble resumes."""

import hashlib
import io
import os
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._files import write_whole
from .._version import VERSION


class Checkpoints:
    """Finished batches, in a folder named after the work, so that no other is taken for it."""

    def __init__(self, parent: str | os.PathLike[str] | None, work: bytes) -> None:
        name = f"unfinished-{hashlib.sha256(VERSION.encode() + work).hexdigest()[:16]}"
        self._folder = None if parent is None else Path(parent) / name

    def load(self, batches: int) -> dict[int, dict[str, Any]]:
        found = {}
        for number in range(batches if self._folder else 0):
            # A missing or damaged batch is simply solved again.
            with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
                content = Path(self._folder or "", f"{number}.npz").read_bytes()
                found[number] = dict(np.load(io.BytesIO(content)))
        return found

    def save(self, number: int, batch: dict[str, Any]) -> None:
        if self._folder:
            content = io.BytesIO()
            np.savez(content, **batch)
            write_whole(self._folder / f"{number}.npz", content.getvalue())

    def kept(self, draws: int) -> str:
        if self._folder is None:
            return "To keep finished draws, give --out, or checkpoint= in Python."
        return f"The {draws} finished draws are kept in {self._folder}. Run it again to resume."

    def clear(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
