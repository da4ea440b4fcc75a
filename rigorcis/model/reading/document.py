"""Checking the `problem` object of a certificate, and working out what it means.

Every way of making a problem ends here, so all of them accept the same problems.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from rigorcis.interval import DomainError
from rigorcis.model.algebra import substitute
from rigorcis.model.calculus import derivative
from rigorcis.model.expression import Expr, Var
from rigorcis.model.reading.boxes import RegionReader
from rigorcis.model.reading.entries import EntryReader, label_of
from rigorcis.model.reading.extent import rounded, rounding_step
from rigorcis.model.reading.source import Source
from rigorcis.model.reading.tables import Document
from rigorcis.model.region import Region, Variable
from rigorcis.model.syntax.scope import Meaning, Scope
from rigorcis.model.syntax.tokens import plain_name
from rigorcis.text import limits, quoted

_LISTS = {
    "parameters": (limits.PARAMETERS, ("name", "value")),
    "states": (limits.STATES, ("name", "range", "next")),
    "inputs": (limits.INPUTS, ("name", "range")),
    "disturbances": (limits.DISTURBANCES, ("name", "range")),
}
_ROLES = ("state", "input", "disturbance")
_MOST_NAMED = 8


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


class _Reader(EntryReader):
    """Each method that takes a `copy` fills it with the plain text of what it reads."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, Scope())
        self.axes: dict[str, tuple[Variable, Fraction]] = {}

    def problem(self, document: object) -> Reading:
        given = self.keys(document, ("name", *_LISTS, "region"), "")
        lists = {table: self.entries(given[table], table) for table in _LISTS}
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
        plain["region"] = {}
        omega = RegionReader(self.source, self.scope, self.axes).region(given["region"], plain["region"])
        self.doubt_unused(lists)
        return Reading(plain, states, inputs, disturbances, dynamics, drift, gains, omega)

    def entries(self, value: object, table: str) -> list[Document]:
        limit, keys = _LISTS[table]
        entries = self.items(value, limit, f"[{table}]")
        for entry in entries:
            listed = table == "inputs" and isinstance(entry, dict) and "values" in entry
            self.keys(entry, ("name", "values") if listed else keys, f"[{table}]")
        return entries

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

    def parameter(self, entry: Document, copy: Document) -> None:
        label = label_of("parameters", copy["name"])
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
        text, label = entry["next"], label_of("dynamics", copy["name"])
        parsed = self.expression(text, text, label, _ROLES)
        copy["next"], f = parsed.text, parsed.expr
        try:
            drift = substitute(f, {u.name: Fraction(0) for u in inputs})
            return f, drift, tuple(derivative(f, u.name) for u in inputs)
        except DomainError as error:
            raise self.source.error(text, label, f"{error}. Round the numbers.") from None

    def doubt_unused(self, lists: Document) -> None:
        for table in "parameters", "inputs", "disturbances":
            names = (entry["name"] for entry in lists[table])
            if unused := [name for name in names if plain_name(name) not in self.scope.used]:
                many = len(unused) > 1
                listed = ", ".join(map(quoted, unused[:_MOST_NAMED]))
                listed += ", ..." * (len(unused) > _MOST_NAMED)
                message = (
                    f"no equation uses the {table if many else table[:-1]} {listed}. "
                    f"Use {'each' if many else 'it'} in [dynamics], or remove it."
                )
                self.source.doubt(unused, f"[{table}]", message)

    def variable(self, entry: Document, copy: Document, table: str) -> Variable:
        name, label = copy["name"], label_of(table, copy["name"])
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
