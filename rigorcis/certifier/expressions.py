"""Expressions: their grammar, and the split into drift and gains.

An expression is a rational constant plus rational multiples of terms. Equal terms are collected, but
one whose coefficient becomes 0 is kept: it may be undefined somewhere.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from weakref import WeakValueDictionary

from .intervals import FUNCTIONS, magnitude
from .reading import DECIMAL, MAX_BITS, FormatError, number, quote, show

TOKEN = re.compile(rf"{DECIMAL}|\*\*|[-+*/^(),]|[^-+*/^(), \t\r\n]+")


@dataclass(frozen=True, eq=False)
class Term:
    """A variable, pi, a product "*", an integer power "^", any other power "pow", or a function."""

    operation: str
    arguments: tuple[Sum, ...]
    integer: int  # the position of a variable, or the exponent of "^"
    variables: frozenset[int]


@dataclass(frozen=True)
class Sum:
    constant: Fraction
    terms: tuple[tuple[Term, Fraction], ...] = ()

    @cached_property
    def variables(self) -> frozenset[int]:
        return frozenset().union(*(term.variables for term, _ in self.terms))

    def coefficients(self, count: int) -> list[Fraction]:
        """The coefficients of the first `count` variables."""
        linear = {term.integer: factor for term, factor in self.terms if term.operation == "variable"}
        return [linear.get(position, Fraction(0)) for position in range(count)]

    @cached_property
    def nonlinear(self) -> Sum:
        """What is left without the constant and the multiples of variables."""
        return Sum(Fraction(0), tuple(entry for entry in self.terms if entry[0].operation != "variable"))


_TERMS: WeakValueDictionary[object, Term] = WeakValueDictionary()  # Equal terms are one object.


def apply(operation: str, arguments: Sequence[Sum] = (), integer: int = 0) -> Sum:
    own = [integer] if operation == "variable" else []
    variables = frozenset(own).union(*(argument.variables for argument in arguments))
    key = operation, tuple(arguments), integer
    return Sum(Fraction(0), ((_TERMS.setdefault(key, Term(*key, variables)), Fraction(1)),))


def _limited(value: Fraction) -> Fraction:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_BITS:
        raise FormatError("a constant is past the limit of 16,384 bits")
    return value


def combine(parts: Iterable[tuple[Fraction | int, Sum]]) -> Sum:
    """The sum of rational multiples of expressions."""
    constant, terms = Fraction(0), dict[Term, Fraction]()
    for factor, part in parts:
        constant = _limited(constant + factor * part.constant)
        for term, coefficient in part.terms:
            terms[term] = _limited(terms.get(term, 0) + factor * coefficient)
    return Sum(constant, tuple(terms.items()))


def product(factors: Iterable[Sum]) -> Sum:
    coefficient, others = Fraction(1), []
    for factor in factors:
        if factor.terms:
            others.append(factor)
        else:
            coefficient = _limited(coefficient * factor.constant)
    if len(others) > 1:
        others = [apply("*", others) if len(set(others)) > 1 else apply("^", others[:1], len(others))]
    return combine([(coefficient, others[0])]) if others else Sum(coefficient)


def raised(base: Sum, exponent: Sum) -> Sum:
    if exponent.terms or exponent.constant.denominator != 1:
        return apply("pow", [base, exponent])
    k, value = int(exponent.constant), base.constant
    if abs(k) > 1000:
        raise FormatError("an integer power is past the limit of ±1,000")
    if base.terms or (k < 0 and value == 0):
        return base if k == 1 else apply("^", [base], k)
    longest = Fraction(max(abs(value.numerator), value.denominator))
    _limited(Fraction(1 << magnitude(longest) * abs(k)))  # Refuse before paying for the power.
    return Sum(_limited(value**k))


def call(name: str, arguments: list[Sum]) -> Sum:
    if name not in (*FUNCTIONS, "min", "max"):
        raise FormatError(f"unknown function {quote(name)}; the functions are {' '.join(FUNCTIONS)} min max")
    if (len(arguments) == 1) != (name in FUNCTIONS):
        raise FormatError(f"{name} takes {'one argument' if name in FUNCTIONS else 'two or more arguments'}")
    if name not in ("abs", "min", "max") or any(argument.terms for argument in arguments):
        return apply(name, arguments)
    values = [argument.constant for argument in arguments]
    return Sum(abs(values[0]) if name == "abs" else min(values) if name == "min" else max(values))


@dataclass(frozen=True)
class Parsed:
    """An expression, with the tokens and nesting that it adds where its name is written out."""

    expression: Sum
    tokens: int = 0
    nesting: int = 0


class Parser:
    """Recursive descent, with one method for each line of the grammar."""

    def __init__(self, text: str, names: dict[str, Parsed]) -> None:
        if len(text) > 20_000:
            raise FormatError("the expression is past the limit of 20,000 characters")
        self.names, self.ahead = names, ["", *reversed(TOKEN.findall(text))]
        self.tokens, self.depth, self.deepest = len(self.ahead) - 1, 0, 0

    def parse(self) -> Parsed:
        result = self.sum()
        self.expect("")
        return Parsed(result, self.tokens + 1, self.deepest + 1) if result.terms else Parsed(result)

    def take(self, *tokens: str) -> str:
        return self.ahead.pop() if self.ahead[-1] in tokens else ""

    def expect(self, token: str) -> None:
        if (found := self.ahead.pop()) != token:
            raise FormatError(
                f"expected {token or 'an operator'}, not {quote(found) if found else 'the end'}"
            )

    @contextmanager
    def nested(self, levels: int = 1) -> Iterator[None]:
        self.depth += levels
        self.deepest = max(self.deepest, self.depth)
        if self.depth > 64 or self.tokens > 50_000:
            raise FormatError("the expression is past the limit of 64 levels of nesting or 50,000 tokens")
        yield
        self.depth -= levels

    def sum(self) -> Sum:
        parts = [(1, self.product())]
        while sign := self.take("+", "-"):
            parts.append((1 if sign == "+" else -1, self.product()))
        return combine(parts)

    def product(self) -> Sum:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factors.append(self.signed() if operator == "*" else raised(self.signed(), Sum(Fraction(-1))))
        return product(factors)

    def signed(self) -> Sum:
        if sign := self.take("+", "-"):
            with self.nested():
                return combine([(1 if sign == "+" else -1, self.signed())])
        return self.power()

    def power(self) -> Sum:
        base = self.atom()
        if self.take("^", "**"):
            with self.nested():
                return raised(base, self.signed())
        return base

    def atom(self) -> Sum:
        token = self.ahead.pop()
        if re.fullmatch(DECIMAL, token):
            return Sum(number(token, "a number"))
        if token == "(" or (token.isidentifier() and self.take("(")):
            with self.nested():
                arguments = [self.sum()]
                while token != "(" and self.take(","):
                    arguments.append(self.sum())
            self.expect(")")
            return arguments[0] if token == "(" else call(token, arguments)
        if token in self.names:
            self.tokens += self.names[token].tokens
            with self.nested(self.names[token].nesting):
                return self.names[token].expression
        if token == "pi":
            return apply("pi")
        raise FormatError(
            f"expected a number or a name known here, not {quote(token) if token else 'the end'}"
        )


def split(expression: Sum, inputs: range) -> list[Sum]:
    """Rule affine-in-input: [f0, g1, ..., gm], free of inputs, with expression = f0 + g1 u1 + ... + gm um."""
    parts: list[list[tuple[Fraction | int, Sum]]] = [[(1, Sum(expression.constant))], *([] for _ in inputs)]
    for term, coefficient in expression.terms:
        driven = [argument for argument in term.arguments if not argument.variables.isdisjoint(inputs)]
        if term.variables.isdisjoint(inputs):
            parts[0].append((1, Sum(Fraction(0), ((term, coefficient),))))
        elif term.operation == "variable":
            parts[1 + inputs.index(term.integer)].append((1, Sum(coefficient)))
        elif term.operation == "*" and len(driven) == 1:
            others = [argument for argument in term.arguments if argument is not driven[0]]
            for part, factor in zip(parts, split(driven[0], inputs), strict=True):
                part.append((coefficient, product([factor, *others])))
        else:
            raise FormatError(f"not affine in the inputs, because of an input under {term.operation!r}")
    return [combine(part) for part in parts]


def written(expression: Sum, names: Sequence[str]) -> str:
    """The expression as it was understood, with its parameters written out."""
    parts = []
    for term, coefficient in expression.terms:
        inner = [written(argument, names) for argument in term.arguments]
        atoms = [text if re.fullmatch(r"[\w.]+", text) else f"({text})" for text in inner]
        if term.operation in ("variable", "pi"):
            text = "pi" if term.operation == "pi" else names[term.integer]
        elif term.operation in ("*", "^", "pow"):
            exponent = [str(term.integer)] if term.operation == "^" else []
            text = ("*" if term.operation == "*" else "^").join(atoms + exponent)
        else:
            text = f"{term.operation}({', '.join(inner)})"
        parts.append(re.sub(r"^(-?)1\*", r"\1", f"{show(coefficient)}*{text}"))
    if expression.constant or not parts:
        parts.append(show(expression.constant))
    return " + ".join(parts).replace("+ -", "- ")
