"""Exact products and quotients with fractions k/ONE, |k| <= ONE, in int64."""

from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import BITS, ONE


@step
def scale_down(a: int, k: int) -> int:
    """The floor of a·k/ONE."""
    return (a >> BITS) * k + (((a & (ONE - 1)) * k) >> BITS)


@step
def scale_up(a: int, k: int) -> int:
    """The ceiling of a·k/ONE."""
    return -scale_down(a, -k)


@step
def first_reaching(gain: int, bound: int) -> int:
    """The least k >= -ONE with gain·k/ONE >= bound, for a gain above 0; ONE + 1 if none is at most ONE."""
    if bound > gain:
        return ONE + 1
    if bound <= -gain:
        return -ONE
    k = int(float(bound) / float(gain) * ONE)
    while scale_down(gain, k) < bound:
        k += 1
    while scale_down(gain, k - 1) >= bound:
        k -= 1
    return k
