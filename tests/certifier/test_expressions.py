import random
from fractions import Fraction as F

import pytest

from rigorcis.certifier import FormatError
from rigorcis.certifier.expressions import split, written
from rigorcis.certifier.intervals import Undecided, add, scale
from rigorcis.certifier.ranges import Ranges
from rigorcis.certifier.sets import singleton
from tests.certifier.documents import parsed
from tests.certifier.oracle import evaluate, may_hold, random_expression

VALUES = {"x": F(2, 3), "y": F(-5, 7), "u": F(3), "v": F(-1, 2)}


def value(expression):
    return Ranges(singleton(VALUES.values())).of(expression)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1*4", 2),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("2*-+-3", 6),
        ("(0.1 + 0.2)/0.3", 1),
        (".5 + 1E-3 + 2.e+1", F("20.501")),
        ("0^0", 1),
        ("(-2)^(6/2)", -8),
        ("min(3, -1, 2) + 10*max(1,\r\n\t2) + 100*abs(-3)", 319),
    ],
)
def test_a_rational_constant_is_exact(text, number):
    assert (parsed(text).constant, parsed(text).terms) == (number, ())


def test_random_expressions_have_their_values_and_print_back():
    rng, defined = random.Random(0), 0
    for text in ["x*x*y", "x*x*x", "x^1", "x^0", *(random_expression(rng, 3) for _ in range(60))]:
        if (true := evaluate(text, VALUES)) is not None:
            printed = written(parsed(text), "xy")
            assert may_hold(value(parsed(text)), true), text
            assert may_hold(value(parsed(printed)), true), printed
            defined += 1
    assert defined > 50


@pytest.mark.parametrize("text", ["1/0", "0^-1", "(-8)^(1/3)", "(-2)^sqrt(4)", "0^(x - x)", "y^(2 + 0*x)"])
def test_what_is_undefined_has_no_value(text):
    with pytest.raises(Undecided):
        value(parsed(text))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2x",
        "sin x",
        "sin()",
        "sin(x, y)",
        "min(x)",
        "ln(x)",
        "hypot(x, y)",
        "(x",
        "x)",
        "(x, y)",
        "x +",
        "z",
        "1.2.3",
        "x y",
    ],
)
def test_bad_grammar_is_refused(text):
    with pytest.raises(FormatError):
        parsed(text)


@pytest.mark.parametrize(
    "text", ["3", "x + u", "(u - 2*v + x)*y/3", "sin(x)*(1 + y*(u^1 - v))/x - u + 2*x*v"]
)
def test_the_split_is_the_same_function(text):
    total, *gains = map(value, split(parsed(text, "xyuv"), range(2, 4)))
    for gain, name in zip(gains, "uv", strict=True):
        total = add(total, scale(VALUES[name], gain))
    assert may_hold(total, evaluate(text, VALUES))


@pytest.mark.parametrize(
    "text", ["u*v", "u*u", "u^2", "u^0", "1/u", "abs(u)", "0*sin(u)", "2^u", "min(u, x)"]
)
def test_what_is_not_affine_as_written_is_refused(text):
    with pytest.raises(FormatError, match="not affine"):
        split(parsed(text, "xyuv"), range(2, 4))


@pytest.mark.parametrize("text", ["0*u*log(y)", "(u - u)*log(y)", "u*log(y) - u*log(y)"])
def test_the_split_keeps_a_part_that_may_be_undefined(text):
    with pytest.raises(Undecided):
        list(map(value, split(parsed(text, "xyuv"), range(2, 4))))


@pytest.mark.parametrize(
    ("last", "past"),
    [
        ("x" + " " * 19_999, "x" + " " * 20_000),
        ("(" * 64 + "x" + ")" * 64, "(" * 65 + "x" + ")" * 65),
        ("(x)+" * 99 + "(" * 64 + "x" + ")" * 64, "(x)+" * 99 + "(" * 65 + "x" + ")" * 65),
        ("-" * 64 + "x", "-" * 65 + "x"),
        ("x" + "^1" * 64, "x" + "^1" * 65),
        ("x^-1000", "x^-1001"),
        ("1e1000", "1e1001"),
        ("1" * 2500, "1" * 2501),
        ("(2^1000)^16*2^383", "(2^1000)^16*2^384"),
        ("x/(2^1000)^16/2^383", "x/(2^1000)^16/2^384"),
        ("(3^1000)^10", "(3^1000)^11"),
    ],
    ids=range(11),
)
def test_each_limit_is_where_the_format_puts_it(last, past):
    parsed(last)
    with pytest.raises(FormatError, match="limit"):
        parsed(past)


@pytest.mark.parametrize("text", ["1e999999999", "9^9^9^9", "(" * 100_000, "((9^999)^999)^999"], ids=range(4))
def test_a_bomb_is_refused(text):
    with pytest.raises(FormatError, match="limit"):
        parsed(text)


def test_the_affine_part_is_set_apart_exactly():
    expression = parsed("1 + x/3 + x*y + pi*y - 2*y")
    assert (expression.constant, expression.coefficients(3)) == (1, [F(1, 3), -2, 0])
    assert may_hold(value(expression.nonlinear), evaluate("x*y + pi*y", VALUES))
