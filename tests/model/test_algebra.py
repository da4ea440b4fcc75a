import pickle
from fractions import Fraction

import pytest

from rigorcis.interval import DomainError
from rigorcis.model import Call, Power, Product, Sum, Var, affine_part, bounds, substitute, variables
from tests.model.helpers import box, expression, problem


@pytest.mark.parametrize(
    ("text", "collected"),
    [
        ("x*(0.1 + 0.2)/0.3", Var("x")),
        ("x + 1e-30", Sum(Fraction(1, 10**30), ((Fraction(1), Var("x")),))),
        ("2*(x + sin(y)) - x - 2*sin(y)", Var("x")),
        ("x*y*x", Product(Power(Var("x"), 2), Var("y"))),
        ("abs(-2) + min(1, 2, 0.5)*max(2, 4) + sin(x)^0 + 0^0", Sum(Fraction(6), ())),
        ("x^(4/2)", Power(Var("x"), 2)),
    ],
)
def test_rational_parts_are_collected(text, collected):
    assert expression(text) == collected


@pytest.mark.parametrize(
    "text",
    ["0*log(x)", "x/x", "0/x", "log(x) - log(x)", "log(x)^0", "x^-1*0", "y*(0*(1/x))", "1/(1/x)", "u/x"],
)
def test_what_may_be_undefined_is_never_dropped(text):
    at_zero = box(x=(0, 0), y=(0, 0), u=(0, 0))
    for expr in expression(text), problem(text).drift[0], substitute(expression(text), {"x": Fraction(0)}):
        with pytest.raises(DomainError) as caught:
            bounds(expr, at_zero)
        assert caught.value.certain


@pytest.mark.parametrize("exponent", ["sqrt(4)", "(y - y + 2)", "(0*pi + 2)", "(4^0.5)"])
def test_an_integer_power_goes_by_the_form_of_its_exponent(exponent):
    with pytest.raises(DomainError):
        bounds(expression(f"x^{exponent}"), box(x=(-1, -1), y=(0, 0)))


def test_the_affine_part():
    sine = Call("sin", (Var("y"),))
    assert affine_part(expression("1 + x/3 + sin(y)")) == (1, {"x": Fraction(1, 3)}, sine)
    assert affine_part(expression("x")) == (0, {"x": 1}, None)
    assert affine_part(sine) == (0, {}, sine)


def test_substitution_is_simultaneous_and_collects_again():
    swapped = substitute(expression("x^2/y + abs(w)*x"), {"x": Var("y"), "y": Var("x"), "w": Fraction(-3)})
    assert swapped == expression("y^2/x + 3*y")
    assert variables(swapped) == {"x", "y"}


def test_nodes_are_frozen_and_survive_pickling():
    expr = expression("pi*x/sin(y)^2 + 1")
    assert pickle.loads(pickle.dumps(expr)) is expr
    with pytest.raises(AttributeError):
        expr.constant = 2


@pytest.mark.parametrize(
    ("row", "drift", "gains"),
    [
        ("x + 0.1*(sin(x) + cos(y)*u)", "x + 0.1*sin(x)", ["0.1*cos(y)", "0"]),
        ("(2 - u)*x + (v - 1)*w", "2*x - w", ["-x", "w"]),
        ("-(u + 2*v)^1/exp(x)", "0*(1/exp(x))", ["-1/exp(x)", "-2/exp(x)"]),
    ],
)
def test_the_split_into_drift_and_gains(row, drift, gains):
    split = problem(row)
    assert split.drift[0] == expression(drift)
    assert split.gains[0] == tuple(map(expression, gains))
