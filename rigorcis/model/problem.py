"""The problem, and the ways to make and save one."""

from __future__ import annotations

import copy
import json
import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from rigorcis.errors import InputError, InputWarning
from rigorcis.model.algebra import substitute
from rigorcis.model.calculus import derivative
from rigorcis.model.expression import Expr
from rigorcis.model.reader import read
from rigorcis.model.region import Region, Variable
from rigorcis.model.source import Source
from rigorcis.model.tables import Document, from_tables, to_toml
from rigorcis.model.toml import parse_toml
from rigorcis.text import atomic_write, decode, limits, printable, read_bytes


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A system x⁺ = f(x, u, w), affine in u, and the region that its state must stay in.

    Make one with `load`, `loads`, `from_function` or `from_matrices`. Two problems are equal when they
    would be saved as the same file.
    """

    name: str | None
    states: tuple[Variable, ...]
    inputs: tuple[Variable, ...]
    disturbances: tuple[Variable, ...]
    dynamics: tuple[Expr, ...]
    region: Region
    _document: Document = field(repr=False)

    @cached_property
    def drift(self) -> tuple[Expr, ...]:
        """f0 in f = f0 + g·u. It is defined exactly where f is."""
        zero = {u.name: Fraction(0) for u in self.inputs}
        return tuple(substitute(row, zero) for row in self.dynamics)

    @cached_property
    def gains(self) -> tuple[tuple[Expr, ...], ...]:
        """g in f = f0 + g·u, with a row for each state and a column for each input."""
        return tuple(tuple(derivative(row, u.name) for u in self.inputs) for row in self.dynamics)

    @staticmethod
    def from_document(document: object) -> Problem:
        """The problem that the `problem` object of a certificate describes."""
        return _build(document, Source("problem"))

    def to_document(self) -> Document:
        """The `problem` object of a certificate."""
        return copy.deepcopy(self._document)

    def to_toml(self) -> str:
        """The text of a problem file that reads back as this problem."""
        return to_toml(self._document)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the problem file."""
        data = self.to_toml().encode()
        _check_size(len(data), printable(os.fspath(path)))
        atomic_write(path, data)

    def with_constraints(self, constraints: Iterable[str]) -> Problem:
        """This problem with more constraints on its region, each `"a <= b"` or `"a >= b"`."""
        document = self.to_document()
        document["region"]["constraints"] += [constraints] if isinstance(constraints, str) else constraints
        return Problem.from_document(document)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._document == other._document

    def __hash__(self) -> int:
        return hash(json.dumps(self._document, sort_keys=True))

    def __reduce__(self) -> tuple[Callable[[object], Problem], tuple[Document]]:
        # The text is smaller than the expressions, and flat however deep they are.
        return Problem.from_document, (self._document,)

    def __repr__(self) -> str:
        groups = {"states": self.states, "inputs": self.inputs, "disturbances": self.disturbances}
        parts = [f"{role} {', '.join(v.name for v in group)}" for role, group in groups.items() if group]
        parts += [f"{key} ×{len(items)}" for key, items in self._document["region"].items() if items]
        title = f" {self.name!r}" if self.name else ""
        return f"<Problem{title}: {'; '.join(parts)}>"


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file."""
    where = printable(os.fspath(path))
    return _from_text(decode(read_bytes(path, limits.PROBLEM_BYTES), where), Source(where))


def loads(text: str | bytes) -> Problem:
    """Read the text of a problem file."""
    if not isinstance(text, str | bytes):
        raise InputError("loads takes the text of a problem file. Use load for a path.")
    data = text.encode(errors="surrogatepass") if isinstance(text, str) else text
    _check_size(len(data), "problem")
    return _from_text(decode(data, "problem"), Source("problem"))


def _check_size(size: int, where: str) -> None:
    if size > limits.PROBLEM_BYTES:
        raise InputError(
            f"{where} is larger than the limit of {limits.PROBLEM_BYTES >> 20} MiB on a problem file. "
            "Use fewer boxes or constraints."
        )


def _from_text(text: str, source: Source) -> Problem:
    if text.lstrip().startswith("{"):
        message = "this is JSON, such as a certificate. Give a problem file, which is TOML."
        raise source.error(None, "", message)
    return _warned(_build(from_tables(parse_toml(text, source), source), source), source)


def _build(document: object, source: Source) -> Problem:
    it = read(document, source)
    return Problem(
        it.document["name"], it.states, it.inputs, it.disturbances, it.dynamics, it.region, it.document
    )


def _warned(problem: Problem, source: Source) -> Problem:
    for doubt in source.doubts:
        warnings.warn(doubt, InputWarning, stacklevel=4)
    return problem
