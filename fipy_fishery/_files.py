"""Writing a file so that a failure leaves the earlier one whole."""

import errno
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from ._errors import InputError


def cure_for(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some space or choose another folder."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY):  # Windows says so of a locked file
        return "If it is open in Excel or another program, close it; else check its permissions."
    return "Check the path."


def write_whole(path: str | os.PathLike[str], content: bytes) -> Path:
    """Write under a temporary name, then rename."""
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged. "
            f"{cure_for(error)}"
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return Path(path)
