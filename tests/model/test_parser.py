import pickle
import re
from fractions import Fraction

import pytest

from rigorcis.errors import InputError
from rigorcis.model import Pi, Var, bounds, derivative
from tests.model.helpers import box, expression, problem


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1*4", 2),
        ("2^-1^2", Fraction(1, 2)),
        ("8/4/2", 1),
        ("8/4*2", 4),
        ("1 - 2 - 3", -4),
        ("1 - -2*+3", 7),
        ("(1 +\n\t2)*.5E1", 15),
        ("max(0,5)", 5),
    ],
)
def test_precedence(text, value):
    assert bounds(expression(text), {}) == (value, value)


SPELLINGS = [
    ("x − 1e−3 × y", "x - 1e-3 * y"),
    ("x\xa0–\u2009y ÷ 2", "x - y / 2"),
    ("x·y⋅2", "x*y*2"),
    ("np.sin(x) + numpy.arctan(y) + math.pi*π", "sin(x) + atan(y) + pi*pi"),
    ("ln(x) + arcsin(y) + np.maximum(fabs(x), arccos(y))", "log(x) + asin(y) + max(abs(x), acos(y))"),
    ("x.*y.^2./3 + 2.*x + 1.e1", "x*y^2/3 + 2*x + 1e1"),
    ("x² + y⁻¹ - 10³*(x + y)¹²", "x^2 + y^-1 - 10^3*(x + y)^12"),
    ("  x**2  +.5*( y )\n", "x**2  +.5*( y )"),
]


@pytest.mark.parametrize(("written", "plain"), SPELLINGS)
def test_only_unusual_spellings_are_changed(written, plain):
    assert problem(written).to_document()["states"][0]["next"] == plain
    assert expression(written) == expression(plain)


@pytest.mark.parametrize(
    "name", ["lambda", "I", "θ", "é", "_a", "sin", "e", "inf", "np", "a·b", "x2", "速度"]
)
def test_any_identifier_is_a_name(name):
    assert expression(f"{name}*sin(x)", **{name: "2"}) == expression("2*sin(x)")


def test_a_declared_pi_hides_the_constant():
    assert expression("pi") == Pi()
    assert expression("pi*x", pi="1") == Var("x")
    assert expression("π*x", π="1") == Var("x")
    with pytest.raises(InputError, match="hidden"):
        expression("np.pi", pi="3")


def test_names_that_look_the_same_are_the_same():
    assert expression("e\u0301*x", é="1") == Var("x")
    assert problem("\u03bc", parameters={"\xb5": "1"}).to_document()["states"][0]["next"] == "\xb5"


def test_a_superscript_is_not_a_digit():
    assert expression("x²", x2="5") == expression("x^2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2x", "Write '2*x'"),
        ("x y", "Write 'x*y'"),
        ("2(x + 1)", "Write '2*('"),
        ("x(1 + y)", "'x' is not a function. Write *"),
        ("sin x", "Write sin(x)"),
        ("sin²(x)", "sin(x)^2"),
        ("Sin(x)", "Did you mean 'sin'?"),
        ("PI", "Did you mean 'pi'?"),
        ("z", "unknown name 'z'"),
        ("х", "CYRILLIC"),
        ("e^x", "exp(x)"),
        ("log10(x)", "log(x)/log(10)"),
        ("pow(x, 2)", "a^b"),
        ("0,5*x", "Write '0.5'"),
        ("sin(0,5*x)", "Write '0.5'"),
        ("min(x, 0,5)", "Write '0.5'"),
        ("2·5", "product or a point"),
        ("1.5 × 10−3*x", "power of ten or a difference"),
        ("x = x + 1", "only the right-hand side"),
        ("1 000", "no spaces"),
        ("1.2.3", "one point"),
        ("inf", "finite"),
        ("x +", "missing at the end"),
        ("x * / y", "missing before '/ y'"),
        ("", "missing"),
        ("(x", "never closed"),
        ("x)", "no '('"),
        ("sin(x, y)", "Give sin one"),
        ("min(x)", "two or more"),
        ("x <= 1", "constraint"),
        ("|x|", "abs(x)"),
        ("x[0]", "round brackets"),
        ("x₁", "plain digit"),
        ("２", "fullwidth digit"),
        ("x.^2.^3", "Add brackets"),
        ("2.^3.^2", "Add brackets"),
        ("x²^3", "Add brackets"),
        ("x(k)", "time index"),
        ("sin(t)", "no clock"),
        ("x'", "no derivatives"),
        ("sind(x)", "radians"),
        ("asinh(x)", "log(x + sqrt(x^2 + 1))"),
        ("randn(1)", "[disturbances]"),
        ("1,500*x", "'1500' if the comma separates thousands"),
        ("np.x", "prefix"),
        ("x/(1 - 1)", "divides by zero"),
        ("0^-1", "undefined"),
        ("x + log(0)", "'log(0)' is undefined"),
        ("(-8)^(1/3)", "undefined"),
        ("tan(pi/2)", "poles"),
        ("__import__('os')", "cannot stand here"),
        ("x\x1b[2J", r"'\x1b'"),
    ],
)
def test_a_mistake_gets_its_cause_and_remedy(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        expression(text)


@pytest.mark.parametrize(
    "term",
    [
        "u^2",
        "u*u",
        "x*u*v",
        "x/u",
        "sin(u)",
        "2^u",
        "abs(u)",
        "min(x + u, 1)",
        "u^0",
        "(u - u)*v",
        "u^sqrt(1)",
    ],
)
def test_a_term_that_is_not_affine_in_the_inputs_is_named(term):
    with pytest.raises(InputError, match=re.escape(f"[dynamics] x: '{term}' is not affine in the input")):
        expression(f"x + {term} + 1")


def chain(step, length):
    return {"p0": "pi"} | {f"p{k}": step.format(f"p{k - 1}") for k in range(1, length)}


PAST_A_LIMIT = {
    "exponent": ("1e999999999", {}, "exponent"),
    "digits": ("1" * 2501, {}, "2,500 characters"),
    "tower": ("9^9^9^9", {}, "±1,000 on powers"),
    "power": ("x^-1001", {}, "±1,000 on powers"),
    "power bits": ("sin(1e1000^1000)", {}, "16,384 bits"),
    "last bit": ("(2^1000)^16*2^384", {}, "16,384 bits"),
    "part bits": ("1e1000^4*1e1000/1e1000", {}, "16,384 bits"),
    "coefficient bits": ("x" + "*1e1000" * 2000, {}, "16,384 bits"),
    "gain bits": ("1e1000^4*x*(1e1000*u + 1)", {}, "16,384 bits"),
    "size": ("exp(exp(100))", {}, "too large"),
    "irrational size": ("exp(11357)", {}, "too large"),
    "length": ("(" * 100_000, {}, "20,000 characters"),
    "length once plain": ("+".join(["x²"] * 6000), {}, "20,000 characters"),
    "brackets": ("(" * 65 + "x" + ")" * 65, {}, "limit of 64"),
    "signs": ("-" * 19_000 + "x", {}, "limit of 64"),
    "calls": ("sin(" * 4000, {}, "limit of 64"),
    "powers": ("x^" * 9000 + "x", {}, "limit of 64"),
    "deep parameters": ("x", chain("sin({0})", 1000), "limit of 64"),
    "doubling parameters": ("x", chain("{0} + {0}", 60), "50,000 tokens"),
    "squaring parameters": ("x", chain("{0}*{0}", 60) | {"p0": "3"}, "16,384 bits"),
    "parameters in all": ("x", chain("{0} + {0}", 13) | {f"q{k}": "p12" for k in range(99)}, "in all"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(case):
    text, parameters, message = PAST_A_LIMIT[case]
    with pytest.raises(InputError, match=message):
        expression(text, **parameters)


AT_A_LIMIT = {
    "bits": ("(2^1000)^16*2^383*0 + x", {}, 1),
    "power": ("x^1000", {}, 1),
    "brackets": ("(" * 64 + "x" + ")" * 64, {}, 1),
    "deepest tree": ("0+y*y*abs(" * 64 + "x" + ")^3/y" * 64, {}, 1),
    "sum": ("+".join("x" * 10_000), {}, 10_000),
    "product": ("*".join("x" * 10_000), {}, 1),
    "distinct factors": ("*".join(f"min(x,{k})" for k in range(1, 1500)), {}, 1),
    "rational parameters": ("x*p999", chain("{0} + 1", 1000) | {"p0": "1"}, 1000),
}


@pytest.mark.parametrize("case", AT_A_LIMIT)
@pytest.mark.slow
def test_at_a_limit(case):
    text, parameters, value = AT_A_LIMIT[case]
    large = pickle.loads(pickle.dumps(problem(text, parameters=parameters)))
    one = box(x=(1, 1), y=(1, 1))
    assert bounds(large.dynamics[0], one) == (value, value)
    assert bounds(derivative(large.dynamics[0], "x"), one)[0] >= 0
