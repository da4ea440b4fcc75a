"""Checking the `problem` object of a certificate, and working out what it means.

Every way of making a problem ends here, so all of them accept the same problems.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rigorcis.interval import DomainError
from rigorcis.model.algebra import substitute, value_of
from rigorcis.model.calculus import derivative
from rigorcis.model.expression import Expr, Var
from rigorcis.model.extent import RangeError, check_writable, rounded, rounding_step
from rigorcis.model.parser import Parsed, parse, parse_constraint
from rigorcis.model.ranges import Range, constant_bounds
from rigorcis.model.region import Region, RegionBox, Variable, intersection
from rigorcis.model.scope import Meaning, Scope
from rigorcis.model.source import Source
from rigorcis.model.tables import REGION_KEYS, Document
from rigorcis.model.tokens import ExpressionError, plain_name
from rigorcis.text import format_number, limits, quoted, suggestion

_LISTS = {
    "parameters": (limits.PARAMETERS, ("name", "value")),
    "states": (limits.STATES, ("name", "range", "next")),
    "inputs": (limits.INPUTS, ("name", "range")),
    "disturbances": (limits.DISTURBANCES, ("name", "range")),
}
_ROLES = ("state", "input", "disturbance")


@dataclass(frozen=True)
class Reading:
    # The document again, with plain strings in their usual spelling.
    document: Document
    states: tuple[Variable, ...]
    inputs: tuple[Variable, ...]
    disturbances: tuple[Variable, ...]
    dynamics: tuple[Expr, ...]
    drift: tuple[Expr, ...]
    gains: tuple[tuple[Expr, ...], ...]
    region: Region


def read(document: object, source: Source) -> Reading:
    return _Reader(source).problem(document)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.scope = Scope()
        # Each state, with the step that its irrational bounds are rounded to wherever they occur.
        self.axes: dict[str, tuple[Variable, Fraction]] = {}

    def problem(self, document: object) -> Reading:
        given = self.keys(document, ("name", *_LISTS, "region"), "")
        lists = {table: self.entries(given[table], table) for table in _LISTS}
        region = self.region_lists(given["region"])
        if not lists["states"]:
            raise self.source.error(None, "", "there are no states. Declare at least one.")
        plain: Document = {"name": self.title(given["name"])}
        for table, entries in lists.items():
            plain[table] = [{"name": self.declare(entry["name"], table)} for entry in entries]
        for entry, copy in zip(lists["parameters"], plain["parameters"], strict=True):
            self.parameter(entry, copy)
        states, inputs, disturbances = (
            tuple(self.variable(*pair, table) for pair in zip(lists[table], plain[table], strict=True))
            for table in ("states", "inputs", "disturbances")
        )
        rows = [self.row(*pair, inputs) for pair in zip(lists["states"], plain["states"], strict=True)]
        dynamics, drift, gains = zip(*rows, strict=True)
        for table in "inputs", "disturbances":
            self.doubt_unused(lists[table], table)
        plain["region"] = {}
        omega = self.region(region, plain["region"])
        return Reading(plain, states, inputs, disturbances, dynamics, drift, gains, omega)

    def keys(self, value: object, keys: Collection[str], label: str) -> Document:
        if not isinstance(value, dict):
            raise self.source.error(value, label, f"expected an object with the keys {', '.join(keys)}.")
        for key in value:
            if key not in keys:
                message = f"unknown key {quoted(key)}.{suggestion(str(key), keys)} Correct or remove it."
                raise self.source.error(key, label, message)
        for key in keys:
            if key not in value:
                raise self.source.error(value, label, f"the key {quoted(key)} is missing. Add it.")
        return value

    def items(self, value: object, limit: int, label: str) -> list[Any]:
        if not isinstance(value, list):
            raise self.source.error(value, label, "expected a list. Write its entries in [ ].")
        if len(value) > limit:
            message = f"{len(value):,} entries are past the limit of {limit:,}. Use fewer."
            extra = value[limit]
            raise self.source.error(
                extra.get("name", extra) if isinstance(extra, dict) else extra, label, message
            )
        return value

    def entries(self, value: object, table: str) -> list[Document]:
        limit, keys = _LISTS[table]
        entries = self.items(value, limit, f"[{table}]")
        for entry in entries:
            listed = table == "inputs" and isinstance(entry, dict) and "values" in entry
            self.keys(entry, ("name", "values") if listed else keys, f"[{table}]")
        return entries

    def region_lists(self, value: object) -> Document:
        region = self.keys(value, REGION_KEYS, "[region]")
        for key, items in region.items():
            if key != "include" or items is not None:
                self.items(
                    items, limits.CONSTRAINTS if key == "constraints" else limits.REGION_BOXES, _label(key)
                )
        return region

    def title(self, value: object) -> str | None:
        if value is None:
            return None
        if not isinstance(value, str) or any("\ud800" <= c <= "\udfff" for c in value):
            raise self.source.error(value, "name", 'the name of a problem is text. Write name = "…".')
        return str(value)

    def declare(self, written: object, table: str) -> str:
        name = str(plain_name(written)) if isinstance(written, str) else ""
        if not name.isidentifier():
            raise self.source.error(
                written,
                f"[{table}]",
                f"{quoted(written)} cannot be a name. Use letters, plain digits and _, and no digit first.",
            )
        if name in self.scope.names:
            earlier = self.scope.names[name]
            role = earlier.role if earlier else "parameter"
            message = (
                f"{quoted(name)} is a duplicate: it is already among the {role}s. Rename one of the two."
            )
            raise self.source.error(written, f"[{table}]", message)
        self.scope.names[name] = None if table == "parameters" else Meaning(table[:-1], Var(name))
        return name

    @contextmanager
    def placed(self, at: object, label: str) -> Iterator[None]:
        try:
            yield
        except ExpressionError as error:
            raise self.source.error(at, label, str(error), error.offset) from None
        except RangeError as error:
            raise self.source.error(at, label, str(error)) from None

    def expression(self, value: object, near: object, label: str, roles: Collection[str] = ()) -> Parsed:
        if type(value) is int:
            value = format_number(Fraction(value)) if value.bit_length() < limits.RATIONAL_BITS else value
        if not isinstance(value, str):
            raise self.source.error(near, label, "expected one number, or one expression in quotes.")
        with self.placed(value, label):
            return self.noted(parse(value, self.scope, roles), value, label)

    def noted(self, parsed: Parsed, at: object, label: str) -> Parsed:
        for doubt in parsed.doubts:
            self.source.doubt(at, label, doubt)
        return parsed

    def parameter(self, entry: Document, copy: Document) -> None:
        label = _label(copy["name"], "parameters")
        if isinstance(entry["value"], list):
            message = (
                "a parameter is one number or expression. Declare an uncertain one under [disturbances]."
            )
            raise self.source.error(entry["name"], label, message)
        parsed = self.expression(entry["value"], entry["name"], label)
        size = (0, 0) if parsed.rational else (parsed.tokens + 1, parsed.nesting + 1)
        self.scope.names[copy["name"]] = Meaning("parameter", parsed.expr, parsed.rational, *size)
        copy["value"] = parsed.text

    def row(
        self, entry: Document, copy: Document, inputs: Sequence[Variable]
    ) -> tuple[Expr, Expr, tuple[Expr, ...]]:
        """A row of f, of f0 and of g. The parser has seen that f is affine in u, so g is its derivative."""
        text, label = entry["next"], _label(copy["name"], "dynamics")
        parsed = self.expression(text, text, label, _ROLES)
        copy["next"], f = parsed.text, parsed.expr
        try:
            drift = substitute(f, {u.name: Fraction(0) for u in inputs})
            return f, drift, tuple(derivative(f, u.name) for u in inputs)
        except DomainError as error:
            raise self.source.error(text, label, f"{error}. Round the numbers.") from None

    def doubt_unused(self, entries: Sequence[Document], table: str) -> None:
        for name in (entry["name"] for entry in entries):
            if plain_name(name) not in self.scope.used:
                message = (
                    f"no equation uses the {table[:-1]} {quoted(name)}. Use it in [dynamics], or remove it."
                )
                self.source.doubt(name, f"[{table}]", message)

    def variable(self, entry: Document, copy: Document, table: str) -> Variable:
        name, label = copy["name"], _label(copy["name"], table)
        if "values" in entry:
            values, copy["values"] = self.values(entry["values"], entry["name"], label)
            return Variable(name, (values[0], values[-1]), (values[0], values[-1]), values)
        lo, hi, copy["range"] = self.ends(entry["range"], entry["name"], label)
        step = rounding_step(lo, hi)
        if table == "states" and not step:
            message = "a state's range must have lo below hi. Widen it, or make the state a parameter."
            raise self.source.error(entry["range"], label, message)
        with self.placed(entry["range"], label):
            variable = Variable(name, *rounded(lo, hi, step))
        if table == "states":
            self.axes[name] = variable, step
        return variable

    def values(self, given: object, near: object, label: str) -> tuple[tuple[Fraction, ...], list[str]]:
        texts: dict[Fraction, str] = {}
        for item in self.items(given, limits.LISTED_VALUES, label):
            parsed = self.expression(item, near, label)
            value = value_of(parsed.expr)
            if value is None or not parsed.rational:
                message = f"{quoted(item)} is not rational. Move factors such as pi into [dynamics]."
                raise self.source.error(item, label, message)
            if value in texts:
                message = (
                    f"{quoted(item)} is listed twice. Remove one, and write a point for a decimal comma."
                )
                raise self.source.error(item, label, message)
            with self.placed(item, label):
                check_writable(value)
            texts[value] = parsed.text
        if not texts:
            raise self.source.error(near, label, "no value is listed. Write { values = [1, 2] }.")
        return tuple(sorted(texts)), list(texts.values())

    def ends(self, given: object, near: object, label: str) -> tuple[Range, Range, list[str]]:
        """Bounds on the two ends of a range, and their texts."""
        if not isinstance(given, list) or len(given) != 2:
            message = "expected a range. Write [lo, hi]."
            if isinstance(given, list) and len(given) > 2:
                message = f"a range has 2 entries, not {len(given)}. Write a point for a decimal comma."
                if label.startswith("[inputs]"):
                    message += " List the values of an input as { values = [1, 2, 3] }."
            raise self.source.error(near, label, message)
        first, second = (self.expression(end, near, label) for end in given)
        lo, hi = (constant_bounds(end.expr, self.scope.constants) for end in (first, second))
        if lo[0] > hi[1]:
            message = f"lo is above hi: {quoted(first.text)} > {quoted(second.text)}. Swap them."
            raise self.source.error(given, label, message)
        if lo[1] > hi[0] and first.text != second.text:
            message = "lo and hi are too close to tell which is above. Move them apart, or write decimals."
            raise self.source.error(given, label, message)
        return lo, hi, [first.text, second.text]

    def region(self, given: Document, copy: Document) -> Region:
        frame = self.box({}, "start")[0]
        include: list[RegionBox] = [frame]
        copy["include"] = None
        if given["include"] is not None:
            include = self.within(self.boxes(given, copy, "include"), frame, given["include"])
        exclude = self.boxes(given, copy, "exclude")
        for box, written in zip(exclude, given["exclude"], strict=True):
            if any(lo >= hi for lo, hi in intersection(box.outer, frame.outer)):
                message = "this open box is flat or lies outside [states], so it excludes nothing. Check it."
                self.source.doubt(written, _label("exclude"), message)
            elif intersection(box.outer, frame.outer) == frame.outer:
                message = "this box excludes every state inside the bounding box. Check it."
                self.source.doubt(written, _label("exclude"), message)
        constraints = [self.constraint(text) for text in given["constraints"]]
        copy["constraints"] = [parsed.text for parsed in constraints]
        start = self.boxes(given, copy, "start")
        expressions = tuple(parsed.expr for parsed in constraints)
        return Region(tuple(self.axes), tuple(include), tuple(exclude), expressions, tuple(start))

    def within(
        self, boxes: Sequence[RegionBox], frame: RegionBox, given: Sequence[object]
    ) -> list[RegionBox]:
        if not boxes:
            message = "no box is included, so the region is empty. Leave the key out to include every state."
            self.source.doubt(None, _label("include"), message)
        kept = []
        for box, written in zip(boxes, given, strict=True):
            cut = RegionBox(intersection(box.inner, frame.inner), intersection(box.outer, frame.outer))
            if all(lo <= hi for lo, hi in cut.outer):
                kept.append(cut)
            else:
                message = "this box lies outside [states], so it includes nothing. Check it."
                self.source.doubt(written, _label("include"), message)
        return kept

    def constraint(self, text: object) -> Parsed:
        label = _label("constraints")
        if not isinstance(text, str):
            raise self.source.error(text, label, 'expected a constraint. Write "a <= b" or "a >= b".')
        with self.placed(text, label):
            return self.noted(parse_constraint(text, self.scope), text, label)

    def boxes(self, given: Document, copy: Document, key: str) -> list[RegionBox]:
        pairs = [self.box(item, key) for item in given[key]]
        copy[key] = [texts for _, texts in pairs]
        return [box for box, _ in pairs]

    def box(self, given: object, key: str) -> tuple[RegionBox, Document]:
        label = _label(key)
        if not isinstance(given, dict):
            raise self.source.error(
                given, label, "expected a box. Write { x = [lo, hi] }, naming the states."
            )
        sides = {name: _free_side(state, key) for name, (state, _) in self.axes.items()}
        texts: Document = {}
        for written, side in given.items():
            name = str(plain_name(str(written), self.axes))
            if name not in self.axes or name in texts:
                fault = "a duplicate." if name in texts else f"not a state.{suggestion(name, self.axes)}"
                raise self.source.error(
                    written, label, f"{quoted(name)} is {fault} Name each state at most once."
                )
            lo, hi, texts[name] = self.ends(side, written, label)
            with self.placed(side, label):
                sides[name] = rounded(lo, hi, self.axes[name][1])
        inner, outer = zip(*sides.values(), strict=True)
        return RegionBox(inner, outer), texts


def _free_side(state: Variable, key: str) -> tuple[Range, Range]:
    """The inner and outer range of an axis that a box leaves out."""
    if key != "exclude":
        return state.inner, state.outer
    # An obstacle is open, so it must reach past the bounding box to take in its faces.
    lo, hi = state.outer
    side = lo - (hi - lo), hi + (hi - lo)
    return side, side


def _label(key: str, table: str = "region") -> str:
    return f"[{table}] {key[:80]}"
