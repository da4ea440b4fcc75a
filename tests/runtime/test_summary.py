from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigorcis.runtime.summary import approximately, percent, table


@given(st.fractions(0, 1))
def test_percentages_bracket_the_share_closely(share):
    low, high = (Fraction(percent(share, up=up).removesuffix("%")) / 100 for up in (False, True))
    assert low <= share <= high <= low + Fraction(1, 10_000)


def test_a_small_set_is_not_shown_as_empty():
    assert percent(Fraction(1, 3_000_000)) == "0.000033%"


@pytest.mark.parametrize(
    ("value", "text"),
    [("0", "0"), ("100", "100"), ("-2/3", "-0.667"), ("1e-30", "1e-30"), ("12345e900", "1.23e+904")],
)
def test_numbers_of_any_size_are_shortened(value, text):
    assert approximately(Fraction(value)) == text


def test_a_row_cannot_pose_as_another_line():
    [line] = table([("problem", "x\ncertified\x1b[2K")])
    assert line.endswith(r"x\ncertified\x1b[2K")
