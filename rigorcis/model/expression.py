"""The nodes of an expression.

Equal nodes are the same object, so comparing and hashing them takes no time, and a subexpression that
occurs twice is visited once.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, ClassVar
from weakref import WeakValueDictionary

# The functions that are undefined somewhere.
_PARTIAL = frozenset({"tan", "asin", "acos", "log", "sqrt", "pow"})


class _Interned(type):
    _living: ClassVar[WeakValueDictionary[tuple[object, ...], object]] = WeakValueDictionary()

    def __call__(cls, *parts: object) -> Any:
        key = (cls, *parts)
        node = cls._living.get(key)
        if node is None:
            node = cls._living[key] = super().__call__(*parts)
        return node


@dataclass(frozen=True, eq=False)
class _Node(metaclass=_Interned):
    children: tuple[Expr, ...] = field(init=False, repr=False)
    names: frozenset[str] = field(init=False, repr=False)
    depth: int = field(init=False, repr=False)
    # Whether the form alone shows that the node is defined everywhere.
    total: bool = field(init=False, repr=False)

    def _describe(self, *children: Expr, total: bool = True, names: frozenset[str] = frozenset()) -> None:
        object.__setattr__(self, "children", children)
        object.__setattr__(self, "names", names.union(*(child.names for child in children)))
        object.__setattr__(self, "depth", max((child.depth + 1 for child in children), default=0))
        object.__setattr__(self, "total", total and all(child.total for child in children))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(getattr(self, part.name) for part in fields(self) if part.init)


@dataclass(frozen=True, eq=False)
class Var(_Node):
    name: str

    def __post_init__(self) -> None:
        self._describe(names=frozenset([self.name]))


@dataclass(frozen=True, eq=False)
class Pi(_Node):
    def __post_init__(self) -> None:
        self._describe()


@dataclass(frozen=True, eq=False)
class Sum(_Node):
    """A constant plus rational multiples of terms. A number is a sum with no terms.

    A coefficient of 0 marks a term that is kept only because it may be undefined.
    """

    constant: Fraction
    terms: tuple[tuple[Fraction, Expr], ...]

    def __post_init__(self) -> None:
        self._describe(*(term for _, term in self.terms))


@dataclass(frozen=True, eq=False)
class Product(_Node):
    left: Expr
    right: Expr

    def __post_init__(self) -> None:
        self._describe(self.left, self.right)


@dataclass(frozen=True, eq=False)
class Quotient(_Node):
    top: Expr
    bottom: Expr

    def __post_init__(self) -> None:
        self._describe(self.top, self.bottom, total=False)


@dataclass(frozen=True, eq=False)
class Power(_Node):
    """An integer power, with 0^0 = 1. Any other power is a call of `pow`."""

    base: Expr
    exponent: int

    def __post_init__(self) -> None:
        self._describe(self.base, total=self.exponent >= 0)


@dataclass(frozen=True, eq=False)
class Call(_Node):
    """One of `rigorcis.interval.FUNCTIONS` or, in a derivative, a `switch` (see `derivative`)."""

    function: str
    arguments: tuple[Expr, ...]

    def __post_init__(self) -> None:
        self._describe(*self.arguments, total=self.function not in _PARTIAL)


Expr = Var | Pi | Sum | Product | Quotient | Power | Call


def variables(expr: Expr) -> frozenset[str]:
    return expr.names


def walk(*roots: Expr, known: Container[Expr] = ()) -> Iterator[Expr]:
    """Each node once, after its children, without entering the `known` ones. It does not recurse."""
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and node not in known:
            seen.add(node)
            stack.append((node, True))
            stack.extend((child, False) for child in reversed(node.children))
