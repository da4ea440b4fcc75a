"""Progress and notes on standard error."""

import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from tqdm import tqdm

_DELAY = 0.5
"""Seconds before the first bar: a short run shows none, and does not import tqdm."""


class Display:
    """A context manager. Notes are always written; a bar is drawn only on a terminal or in a notebook."""

    def __init__(self, enabled: bool = True) -> None:
        self._enabled = enabled and sys.stderr is not None
        self._bars = self._enabled and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._start = time.monotonic()
        self._stage: str | None = None
        self._bar: tqdm[Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._clear()

    def progress(self, stage: str, done: int, total: int | None) -> None:
        if not self._bars or time.monotonic() - self._start < _DELAY:
            return
        if self._bar is None or stage != self._stage or done < self._bar.n:
            from tqdm import tqdm

            self._clear()
            self._stage = stage
            self._bar = tqdm(desc=stage, total=total, initial=done, unit="", leave=False, file=sys.stderr)
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def announce(self, message: str) -> None:
        if self._enabled:
            self._clear()
            with suppress(OSError):  # A closed pipe is no reason to lose the run.
                print(message, file=sys.stderr, flush=True)

    def _clear(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
