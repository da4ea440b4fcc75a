"""The vectorised signs, against Arb at each point."""

from fractions import Fraction

import flint
import numpy as np
import pytest

import rigorcis
from rigorcis.control.signs import any_exceeded, any_negative

CASES = {
    "x^2 + y^2 >= 1": lambda x, y: x * x + y * y - 1,
    "x*y^3 <= 0.1": lambda x, y: flint.arb(1) / 10 - x * y * y * y,
    "sin(pi*x) >= y/3": lambda x, y: (flint.arb.pi() * x).sin() - y / 3,
    "x/y + y^-2 >= 1": lambda x, y: x / y + 1 / (y * y) - 1,
    "max(abs(x), y) >= min(1, x^12)": lambda x, y: abs(x).max(y) - (x**12).min(flint.arb(1)),
    "exp(40*x) >= 1e-20*y": lambda x, y: (40 * x).exp() - y / 10**20,
    "sqrt(x) >= log(y)": lambda x, y: x.sqrt() - y.log(),
    "0*asin(x) + y >= 0": lambda x, y: 0 * x.asin() + y,
    "x^y >= 1.5": lambda x, y: (y * x.log()).exp() - 1.5,
    "exp(1) >= 3": lambda x, y: flint.arb(1).exp() - 3,
}


def constraint(text):
    problem = '[states]\nx = [-2, 2]\ny = [-2, 2]\n[dynamics]\nx = "x"\ny = "y"'
    return rigorcis.loads(problem).with_constraints([text]).region.constraints


@pytest.mark.parametrize(("text", "oracle"), CASES.items(), ids=list(CASES))
def test_signs_agree_with_arb(text, oracle):
    points = np.random.default_rng(0).uniform(-2, 2, (2, 2000))
    values = [oracle(flint.arb(x), flint.arb(y)) for x, y in points.T.tolist()]
    expected = [not value.is_finite() or value < 0 for value in values]
    assert any_negative(constraint(text), ["x", "y"], points).tolist() == expected


@pytest.mark.parametrize("scale", [1e-310, 1e-9, 1.0, 1e300])
def test_points_on_the_boundary_and_one_double_away(scale):
    x = np.arange(-100, 100) * scale
    points = np.hstack([[x, np.nextafter(2 * x, towards)] for towards in (-np.inf, 2 * x, np.inf)])
    assert any_negative(constraint("y >= 2*x"), ["x", "y"], points).tolist() == [True] * 200 + [False] * 400
    row = (Fraction(2, 3), Fraction(-1, 3), Fraction(0))
    assert any_exceeded([row], points).tolist() == [True] * 200 + [False] * 400


@pytest.mark.parametrize("dimension", [1, 3, 16])
def test_rows_are_decided_as_in_rationals_however_near_the_points(dimension):
    rng = np.random.default_rng(dimension)
    normal = [Fraction(int(k), 7) for k in rng.integers(5, 10, dimension)]
    points = 1.9 + rng.normal(size=(dimension, 300)) * 10.0 ** rng.integers(-15, -2, 300)
    heights = [sum(a * Fraction(x) for a, x in zip(normal, point, strict=True)) for point in points.T]
    for bound in (sorted(heights)[150], Fraction(10**99), Fraction(-(10**99))):
        assert any_exceeded([(*normal, bound)], points).tolist() == [h > bound for h in heights]
