"""Small certificates, and oracles that share no code with the package."""

import itertools
import math
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

import rigorcis
from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputHull
from tests.certificate.test_versions import FOLDER

BOXES, POLYTOPE = FOLDER / "boxes.json", FOLDER / "polytope.json"

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")


def exact(*rows):
    return tuple(tuple(Fraction(value) for value in row) for row in rows)


def box(*sides):
    return InputBox(exact(*sides))


def hull(*vertices):
    return InputHull(exact(*vertices))


def claim(text, *entries, margin=0):
    """A certificate from a problem file's text and pairs of a box and its input polytopes."""
    problem = rigorcis.loads(text)
    listed = [(exact(*sides), tuple(pieces)) for sides, *pieces in entries]
    return Certificate(problem, InnerClaim.of(len(problem.states), listed, Fraction(margin)))


def without_last_box(certificate):
    inner = certificate.inner
    fewer = replace(inner, boxes=inner.boxes.take(range(len(inner.boxes) - 1)), choice=inner.choice[:-1])
    return replace(certificate, inner=fewer)


def collapsing(states, inputs):
    """A problem whose next state is 0, so that any claim is true whose boxes hold the origin."""
    ignored = "".join(f" + 0*u{j}" for j in range(inputs))
    lines = ["[states]", *(f"x{i} = [-9, 9]" for i in range(states))]
    lines += ["[inputs]", *(f"u{j} = [-9, 9]" for j in range(inputs))]
    lines += ["[dynamics]", *(f'x{i} = "0{ignored}"' for i in range(states))]
    return "\n".join(lines)


def around(value):
    """The double nearest to a number, and its two neighbours."""
    near = float(value)
    return [math.nextafter(near, -math.inf), near, math.nextafter(near, math.inf)]


def near_corners(boxes):
    """Every double at or next to a corner of the boxes' grid."""
    return list(
        itertools.product(*([x for value in axis for x in around(value)] for axis in boxes.coordinates))
    )


def in_box(point, sides):
    return all(lo <= Fraction(x) <= hi for x, (lo, hi) in zip(point, sides, strict=True))


def in_piece(point, piece):
    """By Carathéodory's theorem: a point of a hull lies in a simplex of its vertices."""
    if isinstance(piece, InputBox):
        return in_box(point, piece.bounds)
    sizes = range(1, len(point) + 2)
    simplices = itertools.chain(*(itertools.combinations(piece.vertices, size) for size in sizes))
    return any(_in_simplex(point, simplex) for simplex in simplices)


def _in_simplex(point, simplex):
    rows = [[*axis, Fraction(x)] for axis, x in zip(zip(*simplex, strict=True), point, strict=True)]
    rows.append([Fraction(1)] * (len(simplex) + 1))
    for k in range(len(simplex)):
        found = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if found is None:
            return False
        rows[k], rows[found] = rows[found], rows[k]
        pivot = [a / rows[k][k] for a in rows[k]]
        rows = [
            pivot if i == k else [a - row[k] * b for a, b in zip(row, pivot, strict=True)]
            for i, row in enumerate(rows)
        ]
    return all(row[-1] >= 0 if i < len(simplex) else row[-1] == 0 for i, row in enumerate(rows))


def stored_inputs(certificate, state):
    inner = certificate.inner
    return [
        piece for row, sides in enumerate(inner.boxes) if in_box(state, sides) for piece in inner.inputs(row)
    ]
