"""Uploaded files under the names that their owners know them by."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfile
from typing import NamedTuple

from .._errors import FisheryError


class Upload(NamedTuple):
    name: str
    path: str


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Errors raised inside do not mention it."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield Path(folder)
        except FisheryError as error:
            raise type(error)(re.sub(re.escape(folder) + ".", "", str(error))) from None


@contextmanager
def named(upload: Upload) -> Iterator[Path]:
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", upload.name)[-60:].strip(". ")
    with scratch_folder() as folder:
        yield copyfile(upload.path, folder / (name or "upload"))
