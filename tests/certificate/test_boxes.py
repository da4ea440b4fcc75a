"""Geometry of box lists, against a count of unit cells and plain comparisons."""

import itertools
import math
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis.certificate import Boxes, partition

SIDE = 5
side = st.tuples(st.integers(0, SIDE), st.integers(0, SIDE)).map(sorted)


def exact(box):
    return tuple((Fraction(lo), Fraction(hi)) for lo, hi in box)


@st.composite
def box_lists(draw):
    n = draw(st.integers(1, 4))
    return n, draw(st.lists(st.tuples(*[side] * n).map(exact), max_size=30))


def cells(boxes):
    """How many of the boxes cover each unit cell."""
    return Counter(
        cell for box in boxes for cell in itertools.product(*(range(int(lo), int(hi)) for lo, hi in box))
    )


@settings(max_examples=50)
@given(box_lists())
def test_boxes_come_back_as_given(case):
    n, listed = case
    boxes = Boxes.of(listed, n)
    assert list(boxes) == [boxes[row] for row in range(len(boxes))] == listed
    assert boxes.floats().tolist() == [[list(pair) for pair in box] for box in listed]
    assert list(boxes.take(range(0, len(listed), 2)).trimmed()) == listed[::2]
    assert list(boxes.take(np.arange(len(listed)) % 2 == 1)) == listed[1::2]
    assert pickle.loads(pickle.dumps(boxes)) == boxes


@settings(max_examples=50)
@given(box_lists())
def test_volume_counts_overlaps_once_and_flat_boxes_not_at_all(case):
    n, listed = case
    assert Boxes.of(listed, n).volume() == len(cells(listed))


@settings(max_examples=50)
@given(box_lists(), st.data())
def test_gaps_fill_the_rest_of_the_frame_once(case, data):
    n, listed = case
    ends = st.lists(st.integers(-1, SIDE + 1), min_size=2, max_size=2, unique=True).map(sorted)
    frame = exact(data.draw(st.tuples(*[ends] * n)))
    gaps = Boxes.of(listed, n).gaps(frame)
    assert cells(gaps) == Counter(set(cells([frame])) - set(cells(listed)))
    assert all(lo < hi for box in gaps for lo, hi in box)


@settings(max_examples=50)
@given(box_lists(), st.data())
def test_meeting_and_containing_count_faces_and_corners(case, data):
    n, listed = case
    half = st.integers(-1, 2 * SIDE + 1).map(lambda k: Fraction(k, 2))
    probe = data.draw(st.tuples(*[st.tuples(half, half).map(sorted)] * n))
    point = [lo for lo, _ in probe]
    boxes = Boxes.of(listed, n)
    assert boxes.meeting(probe).tolist() == [
        row
        for row, box in enumerate(listed)
        if all(lo <= b and a <= hi for (lo, hi), (a, b) in zip(box, probe, strict=True))
    ]
    assert boxes.containing(point).tolist() == [
        row
        for row, box in enumerate(listed)
        if all(lo <= x <= hi for (lo, hi), x in zip(box, point, strict=True))
    ]


def test_a_set_too_large_for_one_batch(monkeypatch):
    monkeypatch.setattr(partition, "_BATCH", 64)
    kept = np.random.default_rng(0).random((12, 12, 12)) < 0.7
    corners = np.argwhere(kept)
    boxes = Boxes((tuple(map(Fraction, range(13))),) * 3, np.stack([corners, corners + 1], axis=2))
    assert boxes.volume() == kept.sum()
    assert cells(boxes.gaps(exact([(0, 12)] * 3))) == Counter(map(tuple, np.argwhere(~kept).tolist()))


def test_volume_is_exact_where_64_bits_overflow():
    tiny = Fraction(1, 10**30)
    small, large = exact([(0, tiny)] * 3), exact([(tiny, Fraction(1, 3))] * 3)
    assert Boxes.of([small, large], 3).volume() == tiny**3 + math.prod(hi - lo for lo, hi in large)


def test_taking_a_row_twice_withdraws_the_promise_of_no_overlap():
    boxes = Boxes.of([exact([(0, 1)]), exact([(1, 3)])], 1, separate=True)
    assert boxes.take([1, -1]).volume() == 2


def test_gaps_refuse_a_flat_frame():
    with pytest.raises(ValueError, match="solid"):
        Boxes.of([], 1).gaps(exact([(1, 1)]))
