from fractions import Fraction

import pytest

from rigorcis.api.arguments import seconds, share, size


@pytest.mark.parametrize(
    ("read", "given", "value"),
    [
        (size, "4G", 4 * 10**9),
        (size, "500 mb", 5 * 10**8),
        (size, "1.5GiB", 3 * 2**29),
        (size, "2e9", 2 * 10**9),
        (size, 2e9, 2 * 10**9),
        (seconds, "90", 90),
        (seconds, "20m", 1200),
        (seconds, "1/2 h", 1800),
        (seconds, "1e999", 10**9),
        (share, "0.5%", Fraction(1, 200)),
        (share, 0, 0),
    ],
)
def test_units(read, given, value):
    assert read("it", given) == value
