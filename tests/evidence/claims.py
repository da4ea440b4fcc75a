"""Small certificates, written out by the tests themselves."""

from fractions import Fraction

import numpy as np

import rigorcis
from rigorcis.certificate import Boxes, Case, Certificate, InnerClaim, InputBox, InputHull, OuterClaim


def box(*sides):
    return tuple((Fraction(str(lo)), Fraction(str(hi))) for lo, hi in sides)


def among(*sides):
    """An input set of one box."""
    return (InputBox(box(*sides)),)


def hull(*points):
    return (InputHull(tuple(tuple(Fraction(str(value)) for value in point) for point in points)),)


def claim(text, entries, margin=0, outer=None):
    """A certificate from a problem file's text and pairs of sides and an input set."""
    problem = rigorcis.loads(text)
    listed = [(box(*sides), inputs) for sides, inputs in entries]
    return Certificate(problem, InnerClaim.of(len(problem.states), listed, Fraction(str(margin))), outer)


DOUBLING = """
[states]
x = [-4, 4]
[inputs]
u = [-1, 1]
[dynamics]
x = "2*x + u"
"""
HALVES = [([(-1, 0)], among((1, 1))), ([(0, 1)], among((-1, -1)))]
"""The maximal set of DOUBLING. Each image touches both ends of it."""


def doubling(text=DOUBLING, entries=HALVES):
    """With the outer claim that |x| >= 3 is doomed: there |2x + u| >= 5."""
    every = Boxes.of([box((-3, 3)), box((-4, -3)), box((3, 4))], 1)
    escape = (Case(box((-1, 1)), ()),)
    outer = OuterClaim(every.take([0]), every.take([1, 2]), np.ones(2, int), (escape,), np.zeros(2, int))
    return claim(text, entries, outer=outer)
