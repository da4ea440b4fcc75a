from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigorcis.runtime.summary import Bracket, approximately, percent, table


@given(st.fractions(0, 1))
def test_percentages_bracket_the_share_closely(share):
    low, high = (Fraction(percent(share, up=up).removesuffix("%")) / 100 for up in (False, True))
    assert low <= share <= high <= low + Fraction(1, 10_000)


@given(st.fractions(0, 1, max_denominator=10**9), st.fractions(0, Fraction(1, 100), max_denominator=10**9))
def test_the_gap_that_is_shown_is_the_difference_of_the_bounds_that_are_shown(inner, gap):
    low, high, shown = (Fraction(text.removesuffix("%")) / 100 for text in Bracket.of(inner, inner + gap))
    assert low <= inner <= inner + gap <= high == low + shown
    assert not gap or shown <= gap * Fraction(12, 10)


def test_a_narrow_gap_gets_more_decimals():
    assert Bracket.of(Fraction("0.9988914"), Fraction("0.9989201")) == ("99.8891%", "99.8921%", "0.0030%")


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
