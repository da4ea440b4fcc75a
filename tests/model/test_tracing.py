import math
import random
import re
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

from rigorcis import functions
from rigorcis.errors import InputError, InputWarning
from rigorcis.interval import DomainError
from rigorcis.model import Problem, bounds, load
from tests.model import generate
from tests.model.helpers import Undecided, expression, quietly, true_value

A, B = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]])
PLANE = {"states": {"x": (-1, 1), "y": (-2, 2)}, "inputs": {"u": (-1, 1)}}


def traced(function):
    return quietly(lambda: Problem.from_function(function, **PLANE))


def in_place(x, u):
    result = np.zeros_like(x)
    result[0] = u[0]
    result += x
    return result


@pytest.mark.parametrize(
    ("function", "rows"),
    [
        (lambda x, u: A @ x + B @ u, ["x + 0.1*y + 0.005*u", "y + 0.1*u"]),
        (lambda x, u: A.dot(x.reshape(2, 1)), ["x + 0.1*y", "y"]),
        (lambda x, u: A.astype(np.float32) @ x, ["x + 0.1*y", "y"]),
        (lambda x, u: np.sin(x) * u, ["sin(x)*u", "sin(y)*u"]),
        (lambda x, u: np.arctan(np.array([x[1], x[0]])), ["atan(y)", "atan(x)"]),
        (lambda x, u: functions.exp([x[0], 1]), ["exp(x)", "exp(1)"]),
        (lambda x, u: np.clip(x, -1, 0.5), ["min(max(x, -1), 0.5)", "min(max(y, -1), 0.5)"]),
        (lambda x, u: [np.clip(x[0], None, 1), np.max(x)], ["min(x, 1)", "max(x, y)"]),
        (lambda x, u: [functions.clip(x[0], 0, 1), abs(-x[1])], ["min(max(x, 0), 1)", "abs(-y)"]),
        (lambda x, u: [np.linalg.norm(x), np.hypot(*x)], ["sqrt(x^2 + y^2)"] * 2),
        (lambda x, u: (x[0] ** 2.0 / 3, 2 ** x[1] - x[0] ** 0.5), ["x^2/3", "2^y - x^0.5"]),
        (lambda x, u: [1 - 1 / x[1], x[0] + u], ["1 - 1/y", "x + u"]),
        (lambda x, u: [Fraction(1, 3) * x[0], 7], ["x/3", "7"]),
        (lambda x, u: [x[0] * 0.1 * 3, x[1] * (0.1 * 3)], ["0.3*x", "0.30000000000000004*y"]),
        (lambda x, u: [np.pi * x[0], functions.pi * x[1]], ["3.141592653589793*x", "pi*y"]),
        (lambda x, u: [np.deg2rad(x[0]), np.log10(x[1])], ["x*pi/180", "log(y)/log(10)"]),
        (lambda x, u: [0 * np.log(x[0]), x[1] / x[1]], ["0*log(x)", "y/y"]),
        (lambda x, u: np.maximum(np.dot(A, x), 0), ["max(x + 0.1*y, 0)", "max(y, 0)"]),
        (lambda x, u, dt=0.5: x + dt * u, ["x + 0.5*u", "y + 0.5*u"]),
        (lambda state, control, w: (s + control for s in state), ["x + u", "y + u"]),
        (in_place, ["u + x", "y"]),
    ],
)
def test_a_function_is_traced_into_the_same_expressions(function, rows):
    assert traced(function).dynamics == tuple(map(expression, rows))


def into_floats(x, u):
    result = np.zeros(2)
    result[0] = x[0]
    return result


def with_a_fallback(x, u):
    try:
        return [math.sqrt(x[0]), 0]
    except ValueError:
        return [0, 0]


def many_steps(x, u):
    for _ in range(200):
        x = x + 0.1 * np.sin(x)
    return x


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, u: x if x[0] > 0 else -x, "branches on 'x'"),
        (lambda x, u: x if x[1] == 0 else -x, "branches on 'y'"),
        (lambda x, u: x if x[1] else -x, "branches on 'y'"),
        (lambda x, u: [max(x[0], 0), 0], "maximum or clip from rigorcis.functions"),
        (lambda x, u: np.where(x > 0, x, 0), "maximum or clip from rigorcis.functions"),
        (lambda x, u: [math.sin(x[0]), 0], "rigorcis.functions.sin for math.sin"),
        (lambda x, u: [math.sin(u), 0], "rigorcis.functions.sin for math.sin"),
        (lambda x, u: [float(x[0]), 0], "float()"),
        (into_floats, "np.zeros_like(x)"),
        (lambda x, u: np.sin(np.array([x[0], 1.0])), "rigorcis.functions.sin"),
        (lambda x, u: np.sign(x), "'sign' cannot be applied"),
        (lambda x, u: [x[0] % 1, 0], "'%' cannot be applied"),
        (lambda x, u: x * u**2, "'u^2' is not affine"),
        (lambda x, u: x * math.inf, "finite"),
        (lambda x, u: x**10**9, "±1,000"),
        (lambda x, u: [x[0]], "1 values for 2 states"),
        (lambda x, u: None, "must return"),
        (lambda x: x, "f(x, u)"),
        (lambda u, x: u + x, "argument 'u' would be given the states"),
        (lambda x, y: x + y, "argument 'y' would be given the inputs"),
        (lambda t, x, u: x, "argument 'x' would be given the inputs"),
        (lambda x1, x2, u: [x1 + x2, x2 + u], "argument 'u' would be given the disturbances"),
        (lambda x, u, dt: x + dt * u, "argument 'dt' would be given the disturbances"),
        (lambda x, u, w: [u + w, x], "empty array"),
        (lambda x, u: x + random.random(), "Declare noise as a disturbance"),
        (with_a_fallback, "for math.sin"),
        (lambda x, u: [x[0] ^ 2, 0], "Write **"),
        (lambda x, u: A * x, "write @"),
        (lambda x, u: np.interp(x, [0, 1], [0, 2]), "cannot be traced"),
        (lambda x, u: np.add(x, 1, where=[True, False], out=x), "where="),
        ("x + u", "not a function"),
        (many_steps, "20,000 characters"),
    ],
)
def test_what_cannot_be_traced_says_what_to_write(function, message):
    with pytest.raises(InputError, match=re.escape(message)):
        traced(function)


def test_a_default_is_not_replaced_by_the_disturbance():
    with pytest.raises(InputError, match="argument 'dt' would be given the disturbances"):
        Problem.from_function(lambda x, u, dt=0.1: x + dt * u, **PLANE, disturbances=[(0, 1)])


def test_an_error_of_the_model_itself_is_left_alone():
    with pytest.raises(IndexError):
        traced(lambda x, u: x[2])


def test_shared_parts_do_not_multiply():
    def doubling(x, u):
        x = np.sin(x)
        for _ in range(200):
            x = x + x
        return x

    assert traced(doubling).dynamics[0] == expression("2^200*sin(x)")


def test_a_whole_problem_is_saved_and_read_back(tmp_path):
    problem = Problem.from_function(
        lambda x, u, w: x / 2 + u * w,
        states={"θ": (-functions.pi / 2, "pi/2")},
        inputs=[{"values": range(3)}],
        disturbances=np.array([[-0.1, 0.1]]),
        region={"exclude": [{"θ": (0, Fraction(1, 3))}], "constraints": ["θ <= 1"]},
        name="Whole",
    )
    problem.save(tmp_path / "whole.toml")
    assert load(tmp_path / "whole.toml") == problem
    assert problem.to_toml() == (
        'name = "Whole"\n\n[states]\n"θ" = ["-0.5*pi", "pi/2"]\n\n[inputs]\nu1 = { values = [0, 1, 2] }\n\n'
        '[disturbances]\nw1 = [-0.1, 0.1]\n\n[dynamics]\n"θ" = "0.5*θ + u1*w1"\n\n'
        '[region]\nexclude = [{ "θ" = [0, "1/3"] }]\nconstraints = ["θ <= 1"]\n'
    )


def test_without_inputs_the_function_may_leave_out_u():
    one, two = (Problem.from_function(f, states=[(0, 1)]) for f in (lambda x: x / 2, lambda x, u: x / 2))
    assert one == two


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"states": (0, 1)}, "one range for each"),
        ({"states": {"x": {0, 1}}}, "a set is not a range"),
        ({"states": {"x": (0, np.inf)}}, "finite"),
        ({"states": {"x y": (0, 1)}}, "cannot be a name"),
        ({"states": {"pi": (0, 1)}}, "Rename"),
        ({"states": [(0, 1)], "region": {"exlude": []}}, "Did you mean 'exclude'"),
    ],
)
def test_declarations_are_checked_as_in_a_file(parts, message):
    with pytest.raises(InputError, match=message):
        Problem.from_function(lambda x: x * functions.pi, **parts)


def test_an_unused_input_gets_a_warning():
    with pytest.warns(InputWarning, match="input 'u'"):
        Problem.from_function(lambda x, u: x, **PLANE)


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, scipy.sparse.csr_matrix, np.float32])
def test_matrices(problems, form):
    made = Problem.from_matrices(form(A), form(B), states=[(-1, 1), (-2, 2)], inputs={"u": (-1, 1)})
    assert made.dynamics == load(problems / "double_integrator.toml").dynamics


def test_matrices_with_a_disturbance_and_an_offset():
    made = Problem.from_matrices("1/3", E=[2], c=0.1, states={"x": (0, 1)}, disturbances={"w": (0, 1)})
    assert made.dynamics == (expression("x/3 + 2*w + 0.1"),)


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        (A, B.T, r"B has the shape \(1, 2\).* 2 × 1"),
        (A.ravel(), B, "A has the shape"),
        ([[1, 0], [1]], B, "A has the shape"),
        (A, None, "B is missing"),
        (A * np.nan, B, "A: .*finite"),
    ],
)
def test_matrices_that_do_not_fit(a, b, message):
    with pytest.raises(InputError, match=message):
        Problem.from_matrices(a, b, **PLANE)


def test_the_same_model_can_be_simulated():
    assert functions.sin(0.5) == pytest.approx(math.sin(0.5))
    assert functions.minimum(np.array([1.0, 5.0]), 4, 3).tolist() == [1, 3]
    assert float(functions.cos(functions.pi / 3)) == 0.5


@pytest.mark.parametrize("seed", range(1))
def test_a_traced_expression_has_the_value_that_python_gives_it(seed):
    rng, compared = random.Random(seed), 0
    library = vars(functions) | {"min": functions.minimum, "max": functions.maximum}
    for _ in range(200):
        text, point = generate.text(rng, "x", "y"), {name: generate.number(rng) for name in "xy"}
        # Python would work on plain numbers in floats.
        source = re.sub(r"[\d.]+", r"(0*x + \g<0>)", text)
        with suppress(InputError, DomainError, Undecided):
            model = traced(eval(f"lambda s, u: (lambda x, y: [{source}, 0])(*s)", library))
            lo, hi = bounds(model.dynamics[0], {name: (value, value) for name, value in point.items()})
            below, above = true_value(text, **point)
            assert max(lo, below) <= min(hi, above), text
            compared += 1
    assert compared > 80
