import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rigorcis.certificate import Boxes
from rigorcis.control import doubles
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
def test_doubles_beside_faces_are_placed_exactly(monkeypatch, is_open):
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
