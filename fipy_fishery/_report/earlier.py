"""Writing a page where an earlier one stands, without losing that."""

import itertools
import re
from contextlib import suppress
from pathlib import Path

from .._files import write_whole


def replace_page(path: Path, page: bytes) -> Path | None:
    """Returns where the earlier page went, if there was another: report-optimize.html, say."""
    earlier = page
    kept = None
    with suppress(FileNotFoundError, IsADirectoryError):
        earlier = path.read_bytes()
    if earlier != page:
        kept = write_whole(_place_for(path, earlier), earlier)
    write_whole(path, page)
    return kept


def _place_for(path: Path, page: bytes) -> Path:
    kind = re.search(rb'<meta name="result" content="(\w+)">', page)
    stem = f"{path.stem}-{kind[1].decode() if kind else 'earlier'}"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(
        place
        for place in map(path.with_stem, names)
        if not place.exists() or (place.is_file() and place.read_bytes() == page)
    )
