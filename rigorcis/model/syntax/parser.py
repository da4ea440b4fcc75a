"""The grammar of docs/certificate.md, one method per rule. Text is parsed, never executed."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import algebra
from rigorcis.model.expression import Expr, Pi
from rigorcis.model.ranges import constant_bounds
from rigorcis.model.syntax.cursor import Cursor
from rigorcis.model.syntax.scope import SPELLINGS, Meaning, Scope
from rigorcis.model.syntax.tokens import ExpressionError, Kind, Token
from rigorcis.text import limits, parse_number, quoted


@dataclass(frozen=True)
class Parsed:
    # The user's own text, with unusual spellings made plain.
    text: str
    expr: Expr
    rational: bool
    # Both count the parameters that are no rational constants as written out.
    tokens: int
    nesting: int
    doubts: tuple[str, ...]


class _Part(NamedTuple):
    expr: Expr
    rational: bool = False
    # An input that the part mentions, even if it cancels: the rule on inputs goes by the text.
    input: str | None = None


def parse(text: str, scope: Scope, roles: Collection[str]) -> Parsed:
    """An expression in parameters and the variables with these roles."""
    parser = _Parser(text, scope, roles)
    return parser.finish(parser.sum())


def parse_constraint(text: str, scope: Scope) -> Parsed:
    """`a <= b` or `a >= b`, as an expression that must not be negative."""
    parser = _Parser(text, scope, ["state"])
    return parser.finish(parser.constraint())


class _Parser(Cursor):
    def __init__(self, text: str, scope: Scope, roles: Collection[str]) -> None:
        super().__init__(text, scope.names)
        self.scope, self.roles = scope, roles
        self.level = self.nesting = 0
        self.size = len(self.tokens) - 1
        self.doubts: list[str] = []

    def finish(self, part: _Part) -> Parsed:
        if self.next.kind is not Kind.END:
            raise self.unexpected()
        return Parsed(
            self.plain_text(), part.expr, part.rational, self.size, self.nesting, tuple(self.doubts)
        )

    def constraint(self) -> _Part:
        start = self.next.start
        left = self.sum()
        relation = self.take("<=", ">=")
        if not relation:
            if self.next.kind is Kind.END:
                raise ExpressionError("the constraint compares nothing. Write a <= b or a >= b.")
            raise self.unexpected()
        right = self.sum()
        if self.next.text in ("<=", ">="):
            raise ExpressionError(
                "a constraint has one comparison. Write a <= x <= b as two.", self.next.start
            )
        small, large = (left, right) if relation.text == "<=" else (right, left)
        return self.build(start, [left, right], lambda: algebra.subtract(large.expr, small.expr))

    def sum(self) -> _Part:
        start = self.next.start
        signs, parts = [1], [self.product()]
        while operator := self.take("+", "-"):
            signs.append(1 if operator.text == "+" else -1)
            parts.append(self.product())
        if len(parts) == 1:
            return parts[0]
        terms = [(sign, part.expr) for sign, part in zip(signs, parts, strict=True)]
        return self.build(start, parts, lambda: algebra.linear(terms))

    def product(self) -> _Part:
        start = self.next.start
        factors = [(self.signed(), False)]
        while operator := self.take("*", "/"):
            factors.append((self.signed(), operator.text == "/"))
        if len(factors) == 1:
            return factors[0][0]
        with_input = [(part.input, divides) for part, divides in factors if part.input]
        if len(with_input) > 1 or (with_input and with_input[0][1]):
            raise self.not_affine(start, with_input[-1][0])
        if any(divides and part.rational and part.expr is algebra.ZERO for part, divides in factors):
            raise self.fault(start, "divides by zero. Check its numbers and parameters.")
        parts = [part for part, _ in factors]
        return self.build(start, parts, lambda: algebra.product((p.expr, divides) for p, divides in factors))

    def signed(self, raised_by: Token | None = None) -> _Part:
        sign = self.take("+", "-")
        if not sign:
            return self.power(raised_by)
        with self.nested():
            part = self.signed(raised_by)
        return part if sign.text == "+" else part._replace(expr=algebra.scale(-1, part.expr))

    def power(self, raised_by: Token | None) -> _Part:
        start = self.next.start
        base = self.atom()
        operator = self.take("^", "**")
        if not operator:
            return base
        if raised_by and any(map(self.groups_from_the_left, (raised_by, operator))):
            raise ExpressionError("this power of a power can be read two ways. Add brackets.", operator.start)
        with self.nested():
            exponent = self.signed(operator)
        value = algebra.value_of(exponent.expr) if exponent.rational else None
        if culprit := exponent.input or (value != 1 and base.input):
            raise self.not_affine(start, culprit)
        if value is None or value.denominator != 1:
            return self.build(start, [], lambda: algebra.call("pow", base.expr, exponent.expr))
        if abs(value) > limits.POWER:
            raise self.fault(start, f"is past the limit of ±{limits.POWER:,} on powers. Use a smaller one.")
        return self.build(start, [base], lambda: _integer_power(base, value.numerator))

    def atom(self) -> _Part:
        token = self.next
        if self.take("("):
            with self.nested():
                part = self.sum()
            self.close(token)
            return part
        if token.kind in (Kind.OPERATOR, Kind.END):
            place = f"before {self.excerpt(token.start)}" if token.text else "at the end"
            raise ExpressionError(f"a number, name or bracket is missing {place}. Add it.", token.start)
        self.index += 1
        if token.kind is not Kind.NUMBER:
            return self.call(token) if self.next.text == "(" else self.name(token)
        try:
            return _Part(algebra.number(parse_number(token.text)), rational=True)
        except InputError as error:
            raise ExpressionError(str(error), token.start) from None

    def name(self, token: Token) -> _Part:
        name, scope = token.text, self.scope
        if token.kind is Kind.LIBRARY_NAME or name not in scope.names:
            return self.pi(token)
        meaning = scope.names[name]
        if meaning is None:
            message = f"{quoted(name)} has no value yet. A parameter may use only the parameters above it."
            raise ExpressionError(message, token.start)
        if meaning.role != "parameter" and meaning.role not in self.roles:
            allowed = "states and parameters" if self.roles else "numbers and parameters"
            message = f"the {meaning.role} {quoted(name)} cannot stand here. Use only {allowed}."
            raise ExpressionError(message, token.start)
        scope.used.add(name)
        self.write_out(meaning)
        return _Part(meaning.expr, meaning.rational, name if meaning.role == "input" else None)

    def pi(self, token: Token) -> _Part:
        if token.text not in ("pi", "π"):
            library = token.kind is Kind.LIBRARY_NAME and token.text in self.scope.names
            if library:
                raise self.fault(token.start, "is not known. Leave out the prefix to use your own name.")
            raise ExpressionError(self.scope.unknown_name(token.text), token.start)
        if "pi" in self.scope.names:
            raise self.fault(token.start, "is hidden by the declared name pi. Write pi, or rename that.")
        self.respell("pi")
        return _Part(Pi())

    def call(self, token: Token) -> _Part:
        function = SPELLINGS.get(token.text)
        if function is None:
            raise ExpressionError(self.scope.unknown_function(token.text), token.start)
        self.respell(function)
        bracket = self.next
        self.index += 1
        with self.nested():
            parts, commas = [self.sum()], []
            while self.take(","):
                commas.append(self.index - 1)
                parts.append(self.sum())
        self.close(bracket)
        self.check_arguments(token.start, function, commas)
        if culprit := next((part.input for part in parts if part.input), None):
            raise self.not_affine(token.start, culprit)
        exact = parts if function in ("abs", "min", "max") else []
        return self.build(token.start, exact, lambda: algebra.call(function, *(part.expr for part in parts)))

    def check_arguments(self, start: int, function: str, commas: list[int]) -> None:
        decimal = [comma for comma in commas if self.may_be_decimal(comma)]
        if function not in ("min", "max"):
            if decimal:
                raise self.decimal_comma(decimal[0])
            if commas:
                raise self.fault(start, f"has {len(commas) + 1} arguments. Give {function} one.")
        elif not commas:
            raise self.fault(start, f"has one argument. Give {function} two or more.")
        elif decimal and len(commas) > 1:
            if any(self.tokens[comma + 1].start > self.tokens[comma].end for comma in commas):
                raise self.decimal_comma(decimal[0])
            self.doubts.append(
                f"{self.term(start)} was read with {len(commas) + 1} arguments. "
                "Put a space after each comma, or write a point for a decimal comma."
            )

    def build(self, start: int, operands: list[_Part], make: Callable[[], Expr]) -> _Part:
        """The part that `make` builds. Pass no operands for an operation that gives no rational constant."""
        try:
            expr = make()
            if not expr.names:
                _check_constant(expr, self.scope)
        except DomainError as error:
            state = "is undefined" if error.certain else "cannot be evaluated"
            raise self.fault(start, f"{state}: {error}. Check its numbers and parameters.") from None
        rational = bool(operands) and all(part.rational for part in operands)
        return _Part(expr, rational, next((part.input for part in operands if part.input), None))

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.level += 1
        self.reach(self.level)
        yield
        self.level -= 1

    def reach(self, level: int) -> None:
        self.nesting = max(self.nesting, level)
        if level > limits.NESTING:
            raise ExpressionError(
                f"brackets, calls, signs and powers are nested past the limit of {limits.NESTING}, "
                "with the parameters written out. Simplify the expression.",
                self.next.start,
            )

    def write_out(self, meaning: Meaning) -> None:
        self.reach(self.level + meaning.nesting)
        self.size += meaning.tokens
        self.scope.parameter_tokens += meaning.tokens
        if self.size > limits.EXPRESSION_TOKENS or self.scope.parameter_tokens > limits.PARAMETER_TOKENS:
            raise ExpressionError(
                f"with its parameters written out, this is past the limit of {limits.EXPRESSION_TOKENS:,} "
                f"tokens in one expression or {limits.PARAMETER_TOKENS:,} in all. Simplify the parameters.",
                self.next.start,
            )

    def not_affine(self, start: int, name: str | None) -> ExpressionError:
        return self.fault(
            start,
            f"is not affine in the input {quoted(name)}. An input may only be added, or multiplied or "
            "divided by a term without inputs. Declare the whole term as the input, or make the "
            "input a state.",
        )


def _check_constant(expr: Expr, scope: Scope) -> None:
    """A constant must be defined, and no larger than a rational one can be."""
    lo, hi = constant_bounds(expr, scope.constants)
    if expr.depth and int(max(-lo, hi)).bit_length() > limits.RATIONAL_BITS:
        raise DomainError(f"it is too large, past the limit of 2^{limits.RATIONAL_BITS}")


def _integer_power(base: _Part, exponent: int) -> Expr:
    expr = algebra.power(base.expr, exponent)
    if base.rational and algebra.value_of(expr) is None and base.expr is not algebra.ZERO:
        raise algebra.too_many_bits()
    return expr
