"""The problem, and the ways to make and save one."""

from __future__ import annotations

import copy
import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from rigorcis.errors import InputError, InputWarning
from rigorcis.model.expression import Expr
from rigorcis.model.reading.document import read
from rigorcis.model.reading.source import Source
from rigorcis.model.reading.tables import Document, from_tables, to_toml
from rigorcis.model.reading.toml import Table, parse_toml
from rigorcis.model.region import Region, Variable
from rigorcis.text import atomic_write, decode, limits, printable, read_bytes

Ranges = Mapping[str, object] | Iterable[object]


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
    # f = f0 + g·u, with a row for each state. The drift f0 is defined exactly where f is.
    dynamics: tuple[Expr, ...]
    drift: tuple[Expr, ...]
    gains: tuple[tuple[Expr, ...], ...]
    region: Region
    _document: Document

    @staticmethod
    def from_document(document: object) -> Problem:
        """The problem that the `problem` object of a certificate describes."""
        return _build(document, Source("problem"))

    @staticmethod
    def from_function(
        function: Callable[..., object],
        *,
        states: Ranges,
        inputs: Ranges | None = None,
        disturbances: Ranges | None = None,
        region: Mapping[str, object] | None = None,
        name: str | None = None,
    ) -> Problem:
        """The problem whose next state is `function(x, u)`, or `function(x, u, w)` with disturbances.

        The function is called on arrays of symbols. It may use arithmetic, matrix products, and the
        elementary functions of numpy or `rigorcis.functions`. A float is read as its shortest decimal.

        The other arguments hold what the tables of a problem file do, as in `states={"x": (-1, 1)}`.
        A plain list of ranges names the variables x1, x2, … or u1, … or w1, ….
        """
        from rigorcis.model import tracing  # Reading a file does not need numpy.

        tables = tracing.declare(name, region, states=states, inputs=inputs, disturbances=disturbances)
        return _from_tables(tables | {"dynamics": tracing.trace(function, tables)}, Source("model"))

    @staticmethod
    def from_matrices(
        A: object,
        B: object = None,
        *,
        E: object = None,
        c: object = None,
        states: Ranges,
        inputs: Ranges | None = None,
        disturbances: Ranges | None = None,
        region: Mapping[str, object] | None = None,
        name: str | None = None,
    ) -> Problem:
        """The problem x⁺ = Ax + Bu + Ew + c. The other arguments are those of `from_function`."""
        from rigorcis.model import tracing

        tables = tracing.declare(name, region, states=states, inputs=inputs, disturbances=disturbances)
        function = tracing.linear_model(tables, A, B, E, c)
        return _from_tables(tables | {"dynamics": tracing.trace(function, tables)}, Source("model"))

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
    source = Source(printable(os.fspath(path)))
    return _from_tables(_parse(read_bytes(path, limits.PROBLEM_BYTES), source), source)


def loads(text: str | bytes) -> Problem:
    """Read the text of a problem file."""
    if not isinstance(text, str | bytes):
        raise InputError("loads takes the text of a problem file. Use load for a path.")
    source = Source("problem")
    data = text.encode(errors="backslashreplace") if isinstance(text, str) else text
    _check_size(len(data), source.name)
    return _from_tables(_parse(data, source), source)


def _check_size(size: int, where: str) -> None:
    if size > limits.PROBLEM_BYTES:
        raise InputError(
            f"{where} is larger than the limit of {limits.PROBLEM_BYTES >> 20} MiB on a problem file. "
            "Use fewer boxes or constraints."
        )


def _parse(data: bytes, source: Source) -> Table:
    text = decode(data, source.name)
    if text.lstrip().startswith("{"):
        raise source.error(None, "", "this is JSON, such as a certificate. Give a problem file, in TOML.")
    return parse_toml(text, source)


def _from_tables(tables: Table, source: Source) -> Problem:
    problem = _build(from_tables(tables, source), source)
    for doubt in source.doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    return problem


def _build(document: object, source: Source) -> Problem:
    reading = read(document, source)
    variables = reading.states, reading.inputs, reading.disturbances
    functions = reading.dynamics, reading.drift, reading.gains
    return Problem(reading.document["name"], *variables, *functions, reading.region, reading.document)
