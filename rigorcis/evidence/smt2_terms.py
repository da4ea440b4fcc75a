"""Exact numbers, boxes and rational expressions as SMT-LIB terms over the reals."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from rigorcis.errors import InputError
from rigorcis.model import Box, Call, Expr, Power, Product, Quotient, Sum, Var
from rigorcis.model.expression import walk

_PIECEWISE = {
    "abs": "(define-fun magnitude ((a Real)) Real (ite (< a 0) (- a) a))",
    "min": "(define-fun lesser ((a Real) (b Real)) Real (ite (< a b) a b))",
    "max": "(define-fun greater ((a Real) (b Real)) Real (ite (< a b) b a))",
}


def literal(value: Fraction) -> str:
    # Unlike an int, a Decimal prints at any length.
    top, bottom = Decimal(abs(value.numerator)), Decimal(value.denominator)
    signed = f"(- {top})" if value < 0 else f"{top}"
    return signed if bottom == 1 else f"(/ {signed} {bottom})"


def joined(operator: str, operands: Iterable[str], neutral: str) -> str:
    """An operator on any number of operands. SMT-LIB itself wants at least two."""
    listed = list(operands)
    return f"({operator} {' '.join(listed)})" if len(listed) > 1 else listed[0] if listed else neutral


def both(conditions: Iterable[str]) -> str:
    return joined("and", conditions, "true")


def either(conditions: Iterable[str]) -> str:
    return joined("or", conditions, "false")


def in_box(symbols: Sequence[str], box: Box) -> str:
    return both(f"(<= {literal(lo)} {x} {literal(hi)})" for x, (lo, hi) in zip(symbols, box, strict=True))


def outside_open(symbols: Sequence[str], box: Box) -> str:
    sides = (f"(< {literal(lo)} {x} {literal(hi)})" for x, (lo, hi) in zip(symbols, box, strict=True))
    return f"(not {both(sides)})"


class Terms:
    """Translates expressions, and gathers what the script must define for them."""

    def __init__(self, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols
        self.helpers: dict[str, None] = {}
        """Definitions, each once, in the order of first use."""
        self.linear = True

    def of(self, expression: Expr, where: str) -> tuple[str, list[str]]:
        """The term, and conditions that hold together exactly where it is defined.

        SMT-LIB gives a/0 some value rather than none, so each divisor needs such a condition.
        """
        terms: dict[Expr, str] = {}
        divisors = []
        for node in walk(expression):
            operands = [terms[child] for child in node.children]
            terms[node] = self._apply(node, operands, where)
            if isinstance(node, Quotient) or (isinstance(node, Power) and node.exponent < 0):
                divisors.append(operands[-1])
            self.linear &= not isinstance(node, Product | Quotient | Power)
        return terms[expression], [f"(distinct {divisor} 0)" for divisor in divisors]

    def _apply(self, node: Expr, operands: list[str], where: str) -> str:
        match node:
            case Var(name):
                return self._symbols[name]
            case Sum(constant, terms):
                pairs = zip(terms, operands, strict=True)
                parts = [term if c == 1 else f"(* {literal(c)} {term})" for (c, _), term in pairs]
                return joined("+", parts + [literal(constant)] * bool(constant), "0")
            case Product() | Quotient():
                return joined("*" if isinstance(node, Product) else "/", operands, "1")
            case Power(_, exponent):
                k = abs(exponent)
                self.helpers[f"(define-fun power{k} ((a Real)) Real {joined('*', 'a' * k, '1')})"] = None
                return f"(power{k} {operands[0]})" if exponent >= 0 else f"(/ 1 (power{k} {operands[0]}))"
            case Call(function) if function in _PIECEWISE:
                self.helpers[_PIECEWISE[function]] = None
                name = _PIECEWISE[function].split()[1]
                if function == "abs":
                    return f"({name} {operands[0]})"
                return reduce(lambda left, right: f"({name} {left} {right})", operands)
        used = node.function if isinstance(node, Call) else "pi"
        raise InputError(
            f"SMT-LIB export needs a polynomial or rational problem, but {where} uses "
            f"{'a power that is not an integer' if used == 'pow' else used}. Only + - * /, integer powers, "
            "abs, min and max can be stated exactly. Use the stand-alone certifier instead."
        )
