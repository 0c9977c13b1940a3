"""A command as text that can be pasted back into a shell."""

import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w./:=+-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`!\\]')  # in a POSIX shell


def command_text(arguments: Iterable[str], on_windows: bool) -> str:
    """Double quotes are used where they can be, since sh, cmd and PowerShell all read them."""
    return " ".join(_quoted(argument, on_windows) for argument in arguments)


def _quoted(argument: str, on_windows: bool) -> str:
    if _PLAIN.fullmatch(argument):
        return argument
    if on_windows:
        return _for_windows(argument)
    if _SPECIAL_IN_DOUBLE_QUOTES.search(argument):
        return shlex.quote(argument)
    return f'"{argument}"'


def _for_windows(argument: str) -> str:
    """A quote inside is doubled, and so are the backslashes that come before any quote."""
    escaped = re.sub(r'(\\+)("|$)', r"\1\1\2", argument).replace('"', '""')
    return f'"{escaped}"'
