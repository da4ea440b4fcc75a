"""Small problems, random expressions, and a reading of expressions that shares no code with ours."""

import ast
import operator
import warnings
from fractions import Fraction

import flint
from hypothesis import strategies as st

from rigorcis.errors import InputWarning
from rigorcis.model import Problem
from tests.interval import oracle


def document(row="x", *, parameters=(), **region):
    """A problem with states x and y, inputs u and v, a disturbance w, and this row for x."""
    return {
        "name": None,
        "parameters": [{"name": name, "value": value} for name, value in dict(parameters).items()],
        "states": [
            {"name": "x", "range": ["-2", "2"], "next": row},
            {"name": "y", "range": ["-2", "2"], "next": "y + u + v + w"},
        ],
        "inputs": [{"name": name, "range": ["-1", "1"]} for name in "uv"],
        "disturbances": [{"name": "w", "range": ["-1", "1"]}],
        "region": {"include": None, "exclude": [], "constraints": [], "start": []} | region,
    }


def problem(row="x", **parts):
    return Problem.from_document(document(row, **parts))


def expression(row, **parameters):
    return problem(row, parameters=parameters).dynamics[0]


def box(**sides):
    return {name: tuple(map(Fraction, side)) for name, side in sides.items()}


def quietly(function, *arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return function(*arguments)


UNARY = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "abs"]


def _compound(parts):
    return st.one_of(
        st.builds("({} {} {})".format, parts, st.sampled_from("+-*/"), parts),
        st.builds("{} {} {}".format, parts, st.sampled_from("+-*/"), parts),
        st.builds("{}({})".format, st.sampled_from(UNARY), parts),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), parts, parts),
        st.builds("max({}, {}, {})".format, parts, parts, parts),
        st.builds("({})**{}".format, parts, st.sampled_from(["0", "1", "2", "3", "-1", "-2", "1.5", "y"])),
        st.builds("-{}".format, parts),
    )


def texts(*names):
    """Expressions that are Python as well."""
    leaves = st.sampled_from([*names, *names, "0", "1", "2", "0.1", "pi"])
    return _compound(st.recursive(leaves, _compound, max_leaves=6))


_BINARY = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


class Undecided(Exception):
    """Arb cannot show that the expression is defined, and of modest size."""


def true_value(text, **point):
    """Very tight bounds on the value, by Python's parser and Arb's arithmetic."""
    tree = ast.parse(text, mode="eval").body
    return oracle.ends(lambda: _value(tree, point))


def _value(node, point):
    match node:
        case ast.Constant(value):
            result = oracle.ball(Fraction(str(value)))
        case ast.Name(name):
            result = flint.arb.pi() if name == "pi" else oracle.ball(point[name])
        case ast.UnaryOp(_, operand):
            result = -_value(operand, point)
        case ast.BinOp(left, operation, right):
            result = _BINARY.get(type(operation), pow)(_value(left, point), _value(right, point))
        case ast.Call(ast.Name(name), arguments):
            result, *others = (_value(argument, point) for argument in arguments)
            for other in others:
                result = getattr(result, name)(other)
            if not others:
                result = abs(result) if name == "abs" else getattr(result, name)()
    if not (result.is_finite() and abs(result) < 10**4):
        raise Undecided
    return result
