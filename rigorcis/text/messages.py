"""Putting a user's own words into a message."""

import difflib
import unicodedata
from collections.abc import Iterable

_LONGEST_QUOTE = 80
# Comparing names takes quadratic time, and nobody mistypes a name longer than this.
_LONGEST_NAME = 40


def printable(text: str) -> str:
    """The text with control and invisible characters escaped, so that it cannot act on a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """The value in quotes, on one line, and cut short if it is long."""
    try:
        text = str(value)
    except (ValueError, RecursionError):
        # Python refuses to write a huge int, or a list that is nested very deep.
        text = f"a huge {type(value).__name__}"
    text = " ".join(part.strip(" \t") for part in text[: 10 * _LONGEST_QUOTE].split("\n"))
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return f"'{printable(text)}'"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The question " Did you mean ...?" if one of the known words is close to this one, or else nothing."""
    by_key = {_key(name): name for name in known}
    close = difflib.get_close_matches(_key(word), by_key, n=1)
    return f" Did you mean {quoted(by_key[close[0]])}?" if close else ""


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).casefold()
