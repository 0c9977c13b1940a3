"""Fonts for names in other scripts, from those that the machine has."""

import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from .._errors import FisheryWarning


def with_fallback_fonts(figure: Artist) -> str:
    """Give each text the fonts that its letters need. Returns the letters that none has."""
    lacking: set[str] = set()
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            usual = font_manager.findfont(text.get_fontproperties())
            families, left = _fonts_for(_missing(usual, frozenset(text.get_text())))
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
            if families:  # few such fonts have a bold face
                text.set_fontweight("normal")
            lacking |= left
    return "".join(sorted(lacking))


def warn_of(letters: str) -> None:
    warnings.warn(
        f"No font on this machine has the letters {letters[:20]}, so the figure shows boxes for "
        "them. Install a font for that script, such as one of Google's Noto fonts.",
        FisheryWarning,
        stacklevel=4,
    )


def _missing(path: str, letters: frozenset[str]) -> frozenset[str]:
    font = FT2Font(path)
    return frozenset(c for c in letters if c.isprintable() and not font.get_char_index(ord(c)))


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Fonts for the letters, and those left over. Matplotlib's own list misses newer fonts."""
    families = []
    for path in sorted(font_manager.findSystemFonts() if letters else (), key=_fanciness):
        with suppress(OSError, RuntimeError, NotImplementedError):  # a font that cannot be drawn
            if "lastresort" not in path.lower() and (left := _missing(path, letters)) != letters:
                font_manager.fontManager.addfont(path)
                families.append(FT2Font(path).family_name)
                letters = left
        if not letters:
            break
    return families, letters


def _fanciness(path: str) -> tuple[int, str]:
    marks = ("bold", "italic", "oblique", "serif", "mono", "light", "thin", "unifont")
    return sum(mark in path.lower() for mark in marks), path
