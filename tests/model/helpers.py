"""Small problems, verdicts on them, and a reading of expressions that shares no code with ours."""

import ast
import operator
import random
import warnings
from fractions import Fraction

import flint
from hypothesis import strategies as st

from rigorcis import certifier
from rigorcis.errors import InputWarning
from rigorcis.model import Problem
from rigorcis.text import format_number
from tests.interval import oracle
from tests.model import generate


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


def texts(*names):
    """Random expressions, as a strategy for Hypothesis."""
    return st.integers(0, 2**32).map(lambda seed: generate.text(random.Random(seed), *names))


def verdict(read, state=None, control=None):
    """What the certifier says to the claim that one box, or none, is invariant under a box of inputs."""
    control = control or [(u.inner[0],) * 2 for u in read.inputs]
    axes = [sorted(set(map(Fraction, side))) for side in state or [()] * len(read.states)]
    claim = {
        "kind": "inner",
        "margin": "0",
        "coordinates": [list(map(format_number, axis)) for axis in axes],
        "input_sets": [[{"box": [list(map(format_number, side)) for side in control]}]] if state else [],
        "boxes": [[*(index for axis in axes for index in (0, len(axis) - 1)), 0]] if state else [],
    }
    head = {"format": "rigorcis-certificate", "version": 1}
    return certifier.check(head | {"problem": read.to_document(), "claims": [claim]}).verdict


_BINARY = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


class Undecided(Exception):
    """Arb cannot show that the expression is defined, and of modest size."""


def true_value(text, **point):
    """Very tight bounds on the value, by Python's parser and Arb's arithmetic.

    A name stands for a number, or for another expression.
    """
    tree = ast.parse(text, mode="eval").body
    return oracle.ends(lambda: _value(tree, point))


def _value(node, point):
    match node:
        case ast.Constant(value):
            result = oracle.ball(Fraction(str(value)))
        case ast.Name(name) if isinstance(point.get(name), str):
            result = _value(ast.parse(point[name], mode="eval").body, point)
        case ast.Name(name):
            result = flint.arb.pi() if name == "pi" else oracle.ball(point[name])
        case ast.UnaryOp(sign, operand):
            result = _value(operand, point) * (-1 if isinstance(sign, ast.USub) else 1)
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
