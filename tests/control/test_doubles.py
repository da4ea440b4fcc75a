import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rigorcis.certificate import Boxes
from rigorcis.control import doubles, raster
from rigorcis.control.doubles import RoundedBoxes, round_down, round_up
from tests.control.samples import in_box, near_corners


@given(st.fractions())
@example(Fraction(1, 10**400))
@example(Fraction(10**400))
@example(-Fraction(sys.float_info.max) - 1)
def test_rounding_gives_the_adjacent_double(value):
    down, up = round_down(value), round_up(value)
    assert down <= value < math.nextafter(down, math.inf)
    assert math.nextafter(up, -math.inf) < value <= up


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize(("few_boxes", "cells"), [(100, 0), (0, 9), (0, 100)], ids=["tree", "coarse", "fine"])
def test_doubles_beside_faces_are_placed_exactly(monkeypatch, is_open, few_boxes, cells):
    monkeypatch.setattr(doubles, "_FEW_BOXES", few_boxes)
    monkeypatch.setattr(raster, "_MOST_CELLS", cells)
    monkeypatch.setattr(doubles, "_ALL_PAIRS", 100)
    ticks = (
        Fraction(-1, 3),
        Fraction(0),
        Fraction(1, 10),
        Fraction(1, 10) + Fraction(1, 10**30),
        Fraction(1, 2),
    )
    boxes = Boxes((ticks, ticks), np.sort(np.random.default_rng(3).integers(0, 5, (20, 2, 2)), axis=2))
    points = near_corners(boxes)

    def holds(point, sides):
        on_face = any(x in side for x, side in zip(point, sides, strict=True))
        return in_box(point, sides) and not (is_open and on_face)

    rows = [[row for row, sides in enumerate(boxes) if holds(point, sides)] for point in points]
    rounded = RoundedBoxes(boxes, is_open=is_open)
    assert [rounded.containing(point) for point in points] == rows
    assert rounded.cover(np.array(points).T).tolist() == list(map(bool, rows))


@pytest.mark.parametrize(("dimension", "count"), [(1, 300), (2, 300), (3, 200), (4, 100)])
def test_many_points_are_placed_as_plain_comparisons_place_them(monkeypatch, dimension, count):
    monkeypatch.setattr(raster, "_MOST_CELLS", 2000)
    rng, size = np.random.default_rng(dimension), {1: 3000, 2: 100, 3: 30, 4: 16}[dimension]
    lo = rng.integers(size - 5, size=(count, dimension))
    hi = lo + rng.integers(6, size=lo.shape)
    boxes = Boxes((tuple(map(Fraction, range(size))),) * dimension, np.stack([lo, hi], axis=2))
    points = rng.integers(-1, 2 * size, (5000, 1, dimension)) / 2
    expected = ((lo <= points) & (points <= hi)).all(axis=2).any(axis=1)
    assert 0 < expected.sum() < len(expected)
    assert (RoundedBoxes(boxes).cover(points[:, 0].T) == expected).all()
