"""The grammar of docs/certificate.md, one method per rule. Text is parsed, never executed."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import algebra
from rigorcis.model.expression import Expr, Pi
from rigorcis.model.ranges import constant_bounds
from rigorcis.model.scope import SPELLINGS, Meaning, Scope
from rigorcis.model.tokens import SUPERSCRIPTS, ExpressionError, Kind, Token, tokenize
from rigorcis.text import limits, parse_number, plain_signs, quoted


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


class _Parser:
    def __init__(self, text: str, scope: Scope, roles: Collection[str]) -> None:
        _check_length(text)
        self.text, self.scope, self.roles = text, scope, roles
        self.tokens = tokenize(text, scope.names)
        self.index = self.level = self.nesting = 0
        self.size = len(self.tokens) - 1
        self.doubts: list[str] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *operators: str) -> Token | None:
        token = self.tokens[self.index]
        if token.text not in operators:
            return None
        self.index += 1
        return token

    def finish(self, part: _Part) -> Parsed:
        if self.next.kind is not Kind.END:
            raise self.unexpected()
        plain, at = plain_signs(self.text), self.tokens[0].start
        pieces: list[str] = []
        for token in self.tokens[:-1]:
            pieces += plain[at : token.start], token.text
            at = token.end
        text = "".join(pieces)
        _check_length(text)
        return Parsed(text, part.expr, part.rational, self.size, self.nesting, tuple(self.doubts))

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
        # MATLAB groups powers from the left, and x²^3 looks as if it did.
        if raised_by and any(self.text[token.start] in "." + SUPERSCRIPTS for token in (raised_by, operator)):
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
        self.tokens[self.index - 1] = token._replace(text="pi")
        return _Part(Pi())

    def call(self, token: Token) -> _Part:
        function = SPELLINGS.get(token.text)
        if function is None:
            raise ExpressionError(self.scope.unknown_function(token.text), token.start)
        self.tokens[self.index - 1] = token._replace(text=function)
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

    def may_be_decimal(self, comma: int) -> bool:
        before, _, after = self.tokens[comma - 1 : comma + 2]
        return bool(re.fullmatch(r"[0-9]+,[0-9]+([eE].*)?", self.text[before.start : after.end]))

    def close(self, bracket: Token) -> None:
        if self.take(")"):
            return
        if self.next.kind is Kind.END:
            message = f"the bracket at {self.excerpt(bracket.start)} is never closed. Add ')'."
            raise ExpressionError(message, bracket.start)
        raise self.unexpected()

    def build(self, start: int, operands: list[_Part], make: Callable[[], Expr]) -> _Part:
        """The part that `make` builds. Pass no operands for an operation that gives no rational constant."""
        try:
            expr = make()
            if not expr.names:
                constant_bounds(expr, self.scope.constants)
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

    def term(self, start: int) -> str:
        return quoted(self.text[start : self.tokens[self.index - 1].end])

    def excerpt(self, start: int) -> str:
        return quoted(self.text[start : start + 20])

    def fault(self, start: int, complaint: str) -> ExpressionError:
        """A complaint about the text from `start` to the last token taken."""
        return ExpressionError(f"{self.term(start)} {complaint}", start)

    def not_affine(self, start: int, name: str | None) -> ExpressionError:
        return self.fault(
            start,
            f"is not affine in the input {quoted(name)}. An input may only be added, or multiplied or "
            "divided by a term without inputs. Declare the whole term as the input, or make the "
            "input a state.",
        )

    def decimal_comma(self, comma: int) -> ExpressionError:
        before, _, after = self.tokens[comma - 1 : comma + 2]
        written = self.text[before.start : after.end]
        return ExpressionError(
            f"{quoted(written)} looks like a decimal comma. Write {quoted(written.replace(',', '.'))}, "
            "or put a space after a comma between arguments.",
            before.start,
        )

    def unexpected(self) -> ExpressionError:
        """The error for a token that follows a complete expression."""
        before, token = self.tokens[self.index - 1], self.next
        if token.text == "," and self.may_be_decimal(self.index):
            return self.decimal_comma(self.index)
        if token.text == ",":
            message = "a comma belongs only between the arguments of min or max. Remove it."
        elif token.text == ")":
            message = "a ')' has no '(' before it. Remove it, or add the other."
        elif token.kind is Kind.OPERATOR and token.text != "(":
            message = f"{quoted(token.text)} cannot stand here. A comparison is the whole of a constraint."
        else:
            left, right = self.text[before.start : before.end], self.text[token.start : token.end]
            message = f"an operator is missing in {quoted(self.text[before.start : token.end])}."
            if before.kind is token.kind is Kind.NUMBER or right.startswith("_"):
                message += " Write a number with one point at most, and no spaces or separators."
            else:
                message += f" Write {quoted(f'{left}*{right}')} for a product."
        return ExpressionError(message, token.start)


def _integer_power(base: _Part, exponent: int) -> Expr:
    expr = algebra.power(base.expr, exponent)
    if base.rational and algebra.value_of(expr) is None and base.expr is not algebra.ZERO:
        raise algebra.too_many_bits()
    return expr


def _check_length(text: str) -> None:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ExpressionError(
            f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} characters. "
            "Shorten it, for example with parameters."
        )
