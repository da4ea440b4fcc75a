"""The kinds of value that a problem is made of: objects, lists, expressions, ranges and listed values.

`label` names the entry in a message. `near` is a key beside a value, for when the value has no line.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from rigorcis.model.algebra import value_of
from rigorcis.model.ranges import Range, constant_bounds
from rigorcis.model.reading.extent import RangeError, check_writable
from rigorcis.model.reading.source import Source
from rigorcis.model.reading.tables import Document
from rigorcis.model.syntax.parser import Parsed, parse, parse_constraint
from rigorcis.model.syntax.scope import Scope
from rigorcis.model.syntax.tokens import ExpressionError
from rigorcis.text import format_number, limits, quoted, suggestion


def label_of(table: str, key: str) -> str:
    return f"[{table}] {key[:80]}"


class EntryReader:
    def __init__(self, source: Source, scope: Scope) -> None:
        self.source, self.scope = source, scope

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

    def constraint(self, text: object, label: str) -> Parsed:
        if not isinstance(text, str):
            raise self.source.error(text, label, 'expected a constraint. Write "a <= b" or "a >= b".')
        with self.placed(text, label):
            return self.noted(parse_constraint(text, self.scope), text, label)

    def noted(self, parsed: Parsed, at: object, label: str) -> Parsed:
        for doubt in parsed.doubts:
            self.source.doubt(at, label, doubt)
        return parsed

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
            message = "expected a range. Write [lo, hi]" + (
                ", not in quotes." if isinstance(given, str) else "."
            )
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
