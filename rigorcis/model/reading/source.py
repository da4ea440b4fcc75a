"""Where a piece of a problem came from, so that a message can say so."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from rigorcis.errors import InputError


class Written(str):
    """A key or value of a problem file, which knows the line that it starts on."""

    __slots__ = ("line",)
    line: int

    def __new__(cls, text: str, line: int) -> Written:
        self = super().__new__(cls, text)
        self.line = line
        return self


@dataclass(frozen=True)
class Source:
    """The file or call that a problem is read from."""

    name: str
    # What is allowed but probably not meant. Whoever reads the problem may turn these into warnings.
    doubts: list[str] = field(default_factory=list)

    def error(self, at: object, label: str, message: str, offset: int = 0) -> InputError:
        """An error about the key or value `at`, or about the place `offset` characters into it."""
        return InputError(f"{self._place(at, label, offset)}: {message}")

    def doubt(self, at: object, label: str, message: str) -> None:
        self.doubts.append(f"{self._place(at, label, 0)}: {message}")

    def _place(self, at: object, label: str, offset: int) -> str:
        while isinstance(at, list | Mapping) and at:
            at = next(iter(at))
        line = at.line + at.count("\n", 0, offset) if isinstance(at, Written) else None
        return ", ".join(part for part in (self.name, line and f"line {line}", label) if part)
