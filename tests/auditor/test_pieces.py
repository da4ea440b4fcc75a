from fractions import Fraction

import numpy as np
import pytest

from rigorcis.auditor.claimed import ranked
from rigorcis.auditor.pieces import Pieces
from rigorcis.certificate import Boxes
from tests.auditor.systems import box

CLAIMED = Boxes.of([box(0, 2, 0, 0), box(5, 6, 5, 6)], 2)


@pytest.mark.parametrize(
    ("rows", "source", "expected"),
    [
        ([(5, 6, 5, 6), (0, 2, 0, 0)], [1, 0], True),
        ([(0, "1/3", 0, 0), (5, 6, 5, 6), ("1/3", 2, 0, 0)], [0, 1, 0], True),
        ([(0, 2, 0, 0)], [0], False),
        ([(0, 1, 0, 0), (5, 6, 5, 6)], [0, 1], False),
        ([(0, 1, 0, 0), (1, "1.5", 0, 0), (5, 6, 5, 6)], [0, 0, 1], False),
        ([(0, 1, 0, 0), (2, 3, 0, 0), (5, 6, 5, 6)], [0, 0, 1], False),
    ],
)
def test_a_lost_or_foreign_piece_is_noticed(rows, source, expected):
    pieces = Pieces(Boxes.of([box(*row) for row in rows], 2), np.array(source), [()] * len(rows))
    assert pieces.make_up(CLAIMED) == expected


def test_numbers_that_round_to_one_double_keep_their_order():
    third, tiny = Fraction(1, 3), Fraction(1, 10**400)
    values, places = ranked([third + tiny, third, tiny, Fraction(0), Fraction(2, 6)])
    assert (values, places.tolist()) == ((0, tiny, third, third + tiny), [3, 2, 1, 0, 2])
