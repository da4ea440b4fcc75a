import itertools
import operator
import pickle
import random
from fractions import Fraction

import mpmath
import pytest

from rigorcis.interval import DomainError, Interval, exp
from tests.interval import oracle


def pairs(seed):
    """Ranges of every pattern of signs, with ends that are short, long and 0."""
    rng = random.Random(seed)
    ends = [Fraction(0), *(oracle.between(rng, *side) for side in [(-100, 0), (0, 100)] * 2)]
    return list(itertools.combinations_with_replacement(sorted(ends), 2))


def assert_tight(result, values):
    room = max(100, *map(abs, values)) / Fraction(2**120)
    assert min(values) - room <= result.lo <= min(values)
    assert max(values) <= result.hi <= max(values) + room


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_operations_enclose_their_corners(operation):
    for a, b in itertools.product(pairs(0), pairs(1)):
        x, y = Interval.of(*a), Interval.of(*b)
        if operation is operator.truediv and b[0] <= 0 <= b[1]:
            with pytest.raises(DomainError) as caught:
                x / y
            assert caught.value.certain == (b == (0, 0))
            continue
        assert_tight(operation(x, y), [operation(p, q) for p in a for q in b])
        assert_tight(operation(a[0], y), [operation(a[0], q) for q in b])
        assert_tight(operation(x, b[0]), [operation(p, b[0]) for p in a])


@pytest.mark.parametrize("k", [*range(-4, 6), 9, -9, 64])
def test_integer_powers(k):
    for a in pairs(k):
        holds_zero = a[0] <= 0 <= a[1]
        if k < 0 and holds_zero:
            with pytest.raises(DomainError):
                Interval.of(*a) ** k
        else:
            assert_tight(Interval.of(*a) ** k, [p**k for p in (*a, *[0] * holds_zero)])


def test_a_product_of_two_intervals_that_change_sign():
    assert Interval.of(-1, 3) * Interval.of(-2, 1) == Interval.of(-6, 3)


def test_hull_and_negation():
    assert -Interval.of(1, 2).hull(5) == Interval.of(-5, -1)


def test_a_number_outside_the_domain_is_no_interval():
    with pytest.raises(DomainError):
        1 / Interval.of(-1, 1)
    with pytest.raises(TypeError):
        Interval.of(float("nan"))


def test_a_float_cannot_slip_in():
    x = Interval.of(1)
    for attempt in (
        lambda: Interval.of(0.1),
        lambda: x + 0.1,
        lambda: 0.1 * x,
        lambda: x**0.5,
        lambda: x < x,
    ):
        with pytest.raises(TypeError):
            attempt()


def test_ends_in_the_wrong_order():
    with pytest.raises(ValueError, match="above"):
        Interval.of(1, 1 - Fraction(1, 2**500))


def test_huge_values_are_refused_and_tiny_ones_move_outward():
    with pytest.raises(DomainError, match="too large") as caught:
        Interval.of(10**1000) ** 1000
    assert not caught.value.certain
    for sign in 1, -1:
        tiny = Interval.of(Fraction(sign, 2**1000)) ** 101
        assert tiny.lo < Fraction(sign, 2**101_000) < tiny.hi
        assert 0 in (tiny.lo, tiny.hi)


def test_the_global_precision_of_mpmath_plays_no_part():
    with mpmath.workprec(5):
        result = exp(Interval.of(Fraction(1, 7)) / 3)
    assert result.hi - result.lo < Fraction(1, 2**120)


def test_pickling():
    assert pickle.loads(pickle.dumps(Interval.of(1, 2))) == Interval.of(1, 2)
    assert pickle.loads(pickle.dumps(DomainError("why", certain=True))).certain
