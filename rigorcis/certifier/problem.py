"""The problem, as the certifier understands it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from .expressions import Parsed, Parser, Sum, apply, combine, split, written
from .intervals import Interval, Undecided
from .ranges import Ranges
from .reading import FormatError, entries, fields, quote, show, text
from .region import Region, Rounded
from .sets import Box, Point, closed, contains, singleton, without

LARGEST = 10**1000


class Problem:
    """Variables are numbered in the order states, disturbances, inputs."""

    def __init__(self, document: Any) -> None:
        keys = "name", "parameters", "states", "inputs", "disturbances", "region"
        self.name, parameters, states, inputs, disturbances, region = fields(document, "problem", *keys)
        if self.name is not None and type(self.name) is not str:
            raise FormatError("problem.name: expected a string or null")
        parameters = [
            fields(p, "parameter", "name", "value") for p in entries(parameters, "parameters", 0, 1000)
        ]
        states = [fields(x, "state", "name", "range", "next") for x in entries(states, "states", 1, 16)]
        disturbances = [
            fields(w, "disturbance", "name", "range") for w in entries(disturbances, "disturbances", 0, 16)
        ]
        finite = [type(u) is dict and "values" in u for u in entries(inputs, "inputs", 0, 8)]
        inputs = [
            fields(u, "input", "name", "values" if finite[j] else "range") for j, u in enumerate(inputs)
        ]
        self.n, self.p, self.m = len(states), len(disturbances), len(inputs)
        self.names: list[str] = [entry[0] for entry in states + disturbances + inputs]
        self.state_names, self.disturbance_names, self.input_names = (
            [entry[0] for entry in group] for group in (states, disturbances, inputs)
        )
        self._lines, self._written_out = list[str](), 0

        self._declared = set[str]()
        for name in self.names + [name for name, _ in parameters]:
            if type(name) is not str or not name.isidentifier() or name in self._declared:
                raise FormatError(f"the name {quote(name)} is not an identifier, or is declared twice")
            self._declared.add(name)
        self._scope = {name: Parsed(apply("variable", integer=k)) for k, name in enumerate(self.names)}
        for name, value in parameters:
            self._scope[name] = self._constant(value, f"parameter {name}")[0]

        self.bounds = self._box([(name, pair) for name, pair, _ in states], "state")
        if any(lo >= hi for lo, hi in self.bounds.inner):
            raise FormatError("states: every range needs lo < hi")
        self.disturbances = self._box(disturbances, "disturbance")
        self.values, ranges = list[list[Fraction] | None](), []
        for u, is_finite in zip(inputs, finite, strict=True):
            self.values.append(v := self._values(*u) if is_finite else None)
            ranges.append(Rounded(((v[0], v[-1]),), ((v[0], v[-1]),)) if v else self._box([u], "input"))
        self.inputs = Rounded(tuple(r.inner[0] for r in ranges), tuple(r.outer[0] for r in ranges))

        self.dynamics: list[Sum] = []
        self.parts: list[list[Sum]] = []  # for each state, the drift and then the gain of each input
        for name, _, row in states:
            self.dynamics.append(self._parse(row, f"next {name}", len(self.names)).expression)
            try:
                self.parts.append(split(self.dynamics[-1], range(self.n + self.p, len(self.names))))
            except FormatError as error:
                raise FormatError(f"next {name}: {error}") from None

        include, exclude, constraints, start = fields(
            region, "region", "include", "exclude", "constraints", "start"
        )
        line = tuple((lo - 1, hi + 1) for lo, hi in self.bounds.outer)  # as good as the whole line
        self.region = Region(
            self.bounds,
            (self.bounds,) if include is None else self._boxes(include, "include", Rounded(line, line)),
            self._boxes(exclude, "exclude", Rounded(line, line)),
            tuple(self._constraint(entry) for entry in entries(constraints, "constraints", 0, 1000)),
        )
        self.start = self._boxes(start, "start", self.bounds)
        if include == []:
            self._lines.append("include nothing")

    def _parse(self, value: Any, where: str, variables: int) -> Parsed:
        source = text(value, where)
        try:
            parser = Parser(source, self._scope)
            if "pi" in parser.ahead and "pi" in self._declared and "pi" not in self._scope:
                raise FormatError("the parameter pi is used before it has a value")
            own, parsed = parser.tokens, parser.parse()
            self._written_out += parser.tokens - own
            if self._written_out > 500_000:
                raise FormatError("the parameters, written out, are past the limit of 500,000 tokens in all")
            if (last := max(parsed.expression.variables, default=-1)) >= variables:
                raise FormatError(f"{self.names[last]} cannot be used here")
        except FormatError as error:
            raise FormatError(f"{where}, {quote(source)}: {error}") from None
        return parsed

    def _constant(self, value: Any, where: str) -> tuple[Parsed, Interval]:
        parsed = self._parse(value, where, 0)
        try:
            return parsed, Ranges(()).of(parsed.expression)
        except Undecided as error:
            raise FormatError(f"{where}: a constant must have a value, but {error}") from None

    def _box(self, ranges: Sequence[Sequence[Any]], kind: str) -> Rounded:
        inner, outer, words = [], [], []
        for name, pair in ranges:
            where = f"{kind} {name}"
            (first, lo), (second, hi) = (self._constant(end, where) for end in entries(pair, where, 2, 2))
            if lo[0] > hi[1] or max(-lo[0], hi[1]) > LARGEST:
                raise FormatError(f"{where}: a range needs lo <= hi, both within the limit of ±10^1000")
            inner.append((lo[1], hi[0]))
            outer.append((lo[0], hi[1]))
            words.append(f"{name} in [{written(first.expression, ())}, {written(second.expression, ())}]")
        if words or kind != "disturbance":
            self._lines.append(f"{kind} {', '.join(words) or 'everything'}")
        return Rounded(tuple(inner), tuple(outer))

    def _values(self, name: str, values: Any) -> list[Fraction]:
        where = f"input {name}"
        constants = [self._parse(value, where, 0).expression for value in entries(values, where, 1, 10_000)]
        if any(constant.terms for constant in constants):
            raise FormatError(f"{where}: listed values must be rational constants")
        result = sorted({constant.constant for constant in constants})
        self._lines.append(f"{where} in {{{', '.join(map(show, result))}}}")
        return result

    def _boxes(self, value: Any, kind: str, default: Rounded) -> tuple[Rounded, ...]:
        result, states = [], self.names[: self.n]
        for entry in entries(value, kind, 0, 10_000):
            if type(entry) is not dict or not set(entry) <= set(states):
                raise FormatError(f"{kind}: a box is an object whose keys are among {', '.join(states)}")
            given = self._box(list(entry.items()), kind)
            inner, outer = (
                dict(zip(states, d, strict=True)) | dict(zip(entry, g, strict=True))
                for d, g in zip(default, given, strict=True)
            )
            result.append(Rounded(tuple(inner.values()), tuple(outer.values())))
        return tuple(result)

    def _constraint(self, value: Any) -> Sum:
        parts = re.split("(<=|>=)", text(value, "constraint"), maxsplit=2)
        if len(parts) != 3:
            raise FormatError(f"constraint {quote(value)}: write it as a <= b or a >= b")
        left, right = (self._parse(side, "constraint", self.n).expression for side in parts[::2])
        return combine([(1, left), (-1, right)] if parts[1] == ">=" else [(-1, left), (1, right)])

    def __str__(self) -> str:
        title = [] if self.name is None else [f"problem {self.name!r}"]
        rows = [f"next {self.names[i]} = {written(row, self.names)}" for i, row in enumerate(self.dynamics)]
        constraints = [f"constraint {written(c, self.names)} >= 0" for c in self.region.constraints]
        return "\n".join(title + self._lines + rows + constraints)

    def share(self, volume: Fraction, *, upward: bool = False) -> Fraction:
        """A volume as a share of the bounding box, rounded down or up."""
        box = self.bounds.inner if upward else self.bounds.outer
        return min(volume / prod(hi - lo for lo, hi in box), Fraction(1))

    def admits(self, control: Point) -> bool:
        """Whether an input provably lies in U."""
        return contains(self.inputs.inner, control) and all(
            values is None or listed(values, u, u) for u, values in zip(control, self.values, strict=True)
        )

    def within_inputs(self, box: Box) -> Box | None:
        """A smaller box with the same inputs of U, or None if it provably has none."""
        result = []
        for (lo, hi), (least, most), values in zip(box, self.inputs.outer, self.values, strict=True):
            if values is not None:
                inside = listed(values, lo, hi)
                least, most = (inside[0], inside[-1]) if inside else (hi + 1, hi)
            result.append((max(lo, least), min(hi, most)))
        return tuple(result) if all(lo <= hi for lo, hi in result) else None

    def listed_parts(self, box: Box) -> Iterator[Box]:
        """Boxes with the same inputs of U, each with a single value of every listed input."""
        if (allowed := self.within_inputs(box)) is not None:
            axes = zip(allowed, self.values, strict=True)
            yield from product(*(singleton(listed(v, lo, hi)) if v else [(lo, hi)] for (lo, hi), v in axes))

    def covers_inputs(self, cases: Sequence[tuple[Box, Point]]) -> bool:
        """Rule cases-cover: the input boxes provably cover U, and the disturbances lie in W."""
        for piece in without(closed(self.inputs.outer), [closed(box) for box, _ in cases]):
            if all(
                values is None or bisect_left(values, lo, key=_below) < bisect_left(values, hi, key=_below)
                for (lo, hi), values in zip(piece, self.values, strict=True)
            ):
                return False
        return all(contains(self.disturbances.inner, disturbance) for _, disturbance in cases)


def listed(values: list[Fraction], lo: Fraction, hi: Fraction) -> list[Fraction]:
    return values[bisect_left(values, lo) : bisect_right(values, hi)]


def _below(value: Fraction) -> tuple[Fraction, int]:
    return value, 0
