"""Writing an expression as text that parses back to the same function."""

from enum import IntEnum
from fractions import Fraction

from rigorcis.errors import InputError
from rigorcis.model.expression import Call, Expr, Power, Product, Quotient, Sum, Var, walk
from rigorcis.text import format_number, limits


class _Binding(IntEnum):
    """How tightly a text holds together: the loosest rule of the grammar that it needs."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


_Texts = dict[Expr, tuple[str, _Binding]]


def to_text(expr: Expr) -> str:
    texts: _Texts = {}
    for node in walk(expr):
        texts[node] = _text(node, texts)
        # A shared part is written out at each use, so a small expression can have an enormous text.
        if len(texts[node][0]) > limits.EXPRESSION_CHARACTERS:
            raise InputError(
                f"written out, an expression is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} "
                "characters. Take fewer integration steps, or simplify the model."
            )
    return texts[expr][0]


def _text(node: Expr, texts: _Texts) -> tuple[str, _Binding]:
    def part(child: Expr, least: _Binding) -> str:
        text, binding = texts[child]
        return text if binding >= least else f"({text})"

    match node:
        case Var(name):
            return name, _Binding.ATOM
        case Sum(constant, ()):
            text = format_number(constant)
            return text, _Binding.SUM if constant < 0 or "/" in text else _Binding.ATOM
        case Sum(constant, terms):
            pieces = [_multiple(c, part(term, _Binding.PRODUCT)) for c, term in terms]
            if constant:
                pieces.append(f" {'-' if constant < 0 else '+'} {format_number(abs(constant))}")
            text = "".join(pieces)
            return "-" * text.startswith(" -") + text[3:], _Binding.SUM
        case Product(left, right):
            return f"{part(left, _Binding.PRODUCT)}*{part(right, _Binding.PRODUCT)}", _Binding.PRODUCT
        case Quotient(top, bottom):
            return f"{part(top, _Binding.PRODUCT)}/{part(bottom, _Binding.POWER)}", _Binding.PRODUCT
        case Power(base, exponent):
            return f"{part(base, _Binding.ATOM)}^{exponent}", _Binding.POWER
        case Call("pow", (base, real_exponent)):
            return f"{part(base, _Binding.ATOM)}^{part(real_exponent, _Binding.ATOM)}", _Binding.POWER
        case Call(function, arguments):
            return f"{function}({', '.join(texts[argument][0] for argument in arguments)})", _Binding.ATOM
    return "pi", _Binding.ATOM


def _multiple(coefficient: Fraction, term: str) -> str:
    sign, size = "-" if coefficient < 0 else "+", abs(coefficient)
    return f" {sign} {term}" if size == 1 else f" {sign} {format_number(size)}*{term}"
