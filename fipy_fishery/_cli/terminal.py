"""Text on the terminal. It is written as it is: nothing in it is markup."""

import re
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest

from .._progress import listening

_WIDTH = 88


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def say(text: str) -> None:
    sys.stdout.write(_printable(text) + "\n")
    sys.stdout.flush()


def tell(text: str) -> None:
    sys.stderr.write(_printable(text) + "\n")


def columns(rows: list[list[str]], right: bool) -> str:
    """The first column is set to the left, and the others as asked."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            c.rjust(w) if right and i else c.ljust(w)
            for i, (c, w) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_long_words=False)


def narrowed(table: list[list[str]]) -> list[list[str]]:
    """Long headings and names take several lines, so that they do not widen their columns."""
    widths = [min(max(10, *map(len, cells)), 30) for _, *cells in zip(*table, strict=True)]
    lines: list[list[str]] = []
    for row in table:
        cells = [
            textwrap.wrap(c, w, break_long_words=False, break_on_hyphens=False)
            for c, w in zip(row, widths, strict=True)
        ]
        lines += map(list, zip_longest(*cells, fillvalue=""))
    return lines


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Working", total=None)
        with listening(
            lambda name, done, total: bar.update(
                task, description=name, completed=done, total=total
            )
        ):
            yield
