"""Writing to a terminal or a pipe that may be closed, or unable to show every character."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Mapping
from typing import TextIO

from rigorcis.text import printable


def emit(args: Namespace, data: Mapping[str, object], text: str) -> None:
    """The command's one answer: `data` with --json, and otherwise `text`."""
    say(json.dumps(data, allow_nan=False) if args.json else text)


def say(text: str) -> None:
    """Write lines to standard output."""
    _write(sys.stdout, text)


def note(text: str) -> None:
    """Write lines to standard error."""
    try:
        _write(sys.stderr, text)
    except OSError:
        _discard(sys.stderr)  # There is nowhere left to report this, and the exit status must not change.


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    lines = "".join(printable(line) + "\n" for line in text.split("\n"))
    try:
        stream.write(lines.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        _discard(stream)
        if not isinstance(error, BrokenPipeError):  # A reader such as `head` has all that it wants.
            raise


def _discard(stream: TextIO) -> None:
    """Python flushes the stream again as it exits, and a failure then would replace the exit status."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
