import math
from fractions import Fraction

import pytest

from rigorcis import InputError, InputWarning, SafeSet
from rigorcis.control import UnsafeStateError
from tests.control.samples import BOXES, POLYTOPE, box, claim, collapsing, hull, in_piece

TENTHS = '[states]\nx = [-1, 1]\n[inputs]\nu = { values = [0.1, 0.5] }\n[dynamics]\nx = "u"'


def on_a_line(*pieces):
    inputs = len(pieces[0].bounds)
    return SafeSet(claim(collapsing(1, inputs), ([[0, 1]], *pieces)))


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        (0.05, 0.05),
        (0.2, math.nextafter(0.1, 0)),  # the double nearest to 1/10 lies above it
        (0.9, 1),
        (-2, -3),  # a tie goes to the lower
        (math.inf, 2),
        (-1e308, -3),
        ("1e999", 2),
    ],
)
def test_the_nearest_of_several_ranges(wanted, expected):
    assert on_a_line(box([1, 2]), box([-1, "0.1"]), box([-3, -3])).filter(0.5, wanted).tolist() == [expected]


def test_the_nearest_input_of_a_polygon():
    triangle = hull([0, 0], [1, 0], [0, "1/3"])
    safe_set = on_a_line(triangle)
    assert safe_set.filter(0, [0.625, 0.125]).tolist() == [0.625, 0.125]  # on the edge u0 + 3·u1 = 1
    assert safe_set.filter(0, [1, 1], exact=True) == (Fraction(7, 10), Fraction(1, 10))
    assert safe_set.filter(0, [1, 1]) == pytest.approx([0.7, 0.1], abs=1e-14)
    assert in_piece(safe_set.filter(0, [1, 1]), triangle)
    assert safe_set.filter(0, {"u1": -1, "u0": 5}).tolist() == [1, 0]


@pytest.mark.parametrize(("state", "verdict"), [([0.6, 0], "undecided"), ([3, 0], "doomed")])
@pytest.mark.parametrize("least_restrictive", [False, True])
def test_outside_the_set_it_raises(state, verdict, least_restrictive):
    with pytest.raises(UnsafeStateError, match=verdict):
        SafeSet(BOXES).filter(state, [0, 0], least_restrictive=least_restrictive)


@pytest.mark.parametrize(
    ("wanted", "message"), [([0, math.nan], "mode of the wanted input is NaN"), (None, "0 values")]
)
def test_a_bad_wanted_input_is_named(wanted, message):
    with pytest.raises(InputError, match=message):
        SafeSet(BOXES).filter([0, 0], wanted)


def test_with_no_inputs_it_only_guards_the_state():
    assert on_a_line(box()).filter(1.0).shape == (0,)
    assert on_a_line(box()).filter(1.0, least_restrictive=True, exact=True) == ()


def test_a_listed_tenth_is_never_rounded():
    safe_set = SafeSet(
        claim(TENTHS, ([[-1, 0]], box(["0.1", "0.1"])), ([[0, 1]], box(["0.1", "0.1"]), box([0.5, 0.5])))
    )
    assert safe_set.filter(-1, 0, exact=True) == (Fraction(1, 10),)
    with pytest.raises(InputError, match=r"exact=True.*0\.1 of u"):
        SafeSet(claim(TENTHS, ([[0, "0.2"]], box(["0.1", "0.1"])))).filter(0, 0)
    with pytest.warns(InputWarning, match="not doubles"):
        assert safe_set.filter(1, 0).tolist() == [0.5]


def test_a_stored_input_that_is_no_double_gives_way_to_the_least_restrictive_set():
    problem = '[states]\nx = [-1, 1]\n[inputs]\nu = [-1, 1]\n[dynamics]\nx = "u"'
    assert SafeSet(claim(problem, ([[0, 0.5]], box(["1/3", "1/3"])))).filter(0, 1).tolist() == [0.5]


def test_a_polytope_filters_too():
    safe_set = SafeSet(POLYTOPE)
    assert safe_set.filter([0.5, 0.5], 1, exact=True) == (Fraction("-0.35"),)
    with pytest.raises(UnsafeStateError):
        safe_set.filter([0.5, math.nextafter(0.5, 1)], 0)
