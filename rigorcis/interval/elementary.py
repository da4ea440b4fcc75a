"""Elementary functions of intervals."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache, reduce

from mpmath import libmp

from rigorcis.interval.arithmetic import Interval, divide
from rigorcis.interval.rounding import (
    GUARD,
    MAGNITUDE,
    MINUS_ONE,
    ONE,
    PRECISION,
    ZERO,
    DomainError,
    Ends,
    Raw,
    enclose,
    greater,
    in_range,
    is_negative,
    is_positive,
    lesser,
    magnitude,
    outward,
    too_large,
)

_UNIT = (MINUS_ONE, ONE)
# The exponential of this is past the range of an interval, so nothing larger need be handed to mpmath.
_FAR: Raw = libmp.from_int(MAGNITUDE)
_MINUS_FAR: Raw = libmp.from_int(-MAGNITUDE)
# Reducing an angle of 2^m takes m bits of π.
_LARGEST_ANGLE_BITS = 4096

# Neighbouring boxes share their ends.
_enclose = lru_cache(maxsize=4096)(enclose)


@cache
def pi() -> Interval:
    return Interval(enclose(lambda _, bits: libmp.mpf_pi(bits), ZERO, PRECISION))


def sin(x: Interval) -> Interval:
    return Interval(in_range(outward(_cos_sin(x.ends)[1], PRECISION)))


def cos(x: Interval) -> Interval:
    return Interval(outward(_cos_sin(x.ends)[0], PRECISION))


def tan(x: Interval) -> Interval:
    cosine = _cos_sin(x.ends)[0]
    if not (is_positive(cosine[0]) or is_negative(cosine[1])):
        raise DomainError("tan at one of its poles")
    # With no pole in between, tan increases from one end to the other.
    (cos_lo, sin_lo), (cos_hi, sin_hi) = (_cos_sin((end, end)) for end in x.ends)
    bits = PRECISION + GUARD
    return Interval(outward((divide(sin_lo, cos_lo, bits)[0], divide(sin_hi, cos_hi, bits)[1]), PRECISION))


@lru_cache(maxsize=4096)
def _cos_sin(x: Ends) -> tuple[Ends, Ends]:
    """Cosine and sine with guard bits. Here mpmath finds the extremes, and does widen its results."""
    if max(magnitude(x[0]), magnitude(x[1])) > _LARGEST_ANGLE_BITS:
        return _UNIT, _UNIT
    cosine, sine = libmp.libmpi.mpi_cos_sin(x, PRECISION + GUARD)
    return _clamped(cosine, _UNIT), _clamped(sine, _UNIT)


def asin(x: Interval) -> Interval:
    _require_unit(x.ends, "asin")
    return Interval(_increasing(libmp.mpf_asin, x.ends))


def acos(x: Interval) -> Interval:
    _require_unit(x.ends, "acos")
    lo, hi = x.ends
    return Interval((_enclose(libmp.mpf_acos, hi, PRECISION)[0], _enclose(libmp.mpf_acos, lo, PRECISION)[1]))


def _require_unit(x: Ends, name: str) -> None:
    lo, hi = x
    if libmp.mpf_lt(lo, MINUS_ONE) or libmp.mpf_gt(hi, ONE):
        certain = libmp.mpf_lt(hi, MINUS_ONE) or libmp.mpf_gt(lo, ONE)
        raise DomainError(f"{name} of a number outside [-1, 1]", certain)


def atan(x: Interval) -> Interval:
    return Interval(_increasing(libmp.mpf_atan, x.ends))


def sinh(x: Interval) -> Interval:
    _require_near(absolute(x).ends[1])
    return Interval(_increasing(libmp.mpf_sinh, x.ends))


def cosh(x: Interval) -> Interval:
    size = absolute(x).ends
    _require_near(size[1])
    lo, hi = _increasing(libmp.mpf_cosh, size)
    return Interval((greater(lo, ONE), ONE if size[1] == ZERO else hi))


def tanh(x: Interval) -> Interval:
    # Far out, tanh is within the rounding of ±1, and the bounds at ±_FAR reach ±1.
    return Interval(_clamped(_increasing(libmp.mpf_tanh, _clamped(x.ends, (_MINUS_FAR, _FAR))), _UNIT))


def exp(x: Interval) -> Interval:
    return Interval(_exp(x.ends, PRECISION))


def _exp(x: Ends, bits: int) -> Ends:
    _require_near(x[1])
    # At -_FAR the bounds are already 0 and the smallest positive end, which hold further left too.
    lo, hi = _increasing(libmp.mpf_exp, _clamped(x, (_MINUS_FAR, _FAR)), bits)
    return lo if is_negative(x[0]) else greater(lo, ONE), hi if is_positive(x[1]) else lesser(hi, ONE)


def _require_near(x: Raw) -> None:
    if libmp.mpf_gt(x, _FAR):
        raise too_large()


def log(x: Interval) -> Interval:
    lo, hi = x.ends
    if not is_positive(lo):
        raise DomainError("log of a number that is not positive", certain=not is_positive(hi))
    return Interval(_increasing(libmp.mpf_log, x.ends))


def sqrt(x: Interval) -> Interval:
    lo, hi = x.ends
    if is_negative(lo):
        raise DomainError("sqrt of a negative number", certain=is_negative(hi))
    return Interval(libmp.mpi_sqrt(x.ends, PRECISION))


def power(base: Interval, exponent: Interval) -> Interval:
    """The real power a^b, defined for a > 0, and for a = 0 with b > 0. Integer powers are `**`."""
    lo, hi = base.ends
    if is_positive(lo):
        return Interval(_positive_power(base.ends, exponent.ends))
    if lo == ZERO and is_positive(exponent.ends[0]):
        # For b > 0 the power increases with a, from 0.
        return Interval((ZERO, ZERO if hi == ZERO else _positive_power((hi, hi), exponent.ends)[1]))
    certain = is_negative(hi) or (hi == ZERO and not is_positive(exponent.ends[1]))
    raise DomainError("a real power of a number that is not positive", certain)


def _positive_power(base: Ends, exponent: Ends) -> Ends:
    bits = PRECISION + GUARD
    logarithm = _increasing(libmp.mpf_log, base, bits)
    return outward(_exp(libmp.mpi_mul(logarithm, exponent, bits), bits), PRECISION)


def absolute(x: Interval) -> Interval:
    return Interval(libmp.mpi_abs(x.ends, PRECISION))


def minimum(*xs: Interval) -> Interval:
    return Interval((reduce(lesser, (x.ends[0] for x in xs)), reduce(lesser, (x.ends[1] for x in xs))))


def maximum(*xs: Interval) -> Interval:
    return Interval((reduce(greater, (x.ends[0] for x in xs)), reduce(greater, (x.ends[1] for x in xs))))


def _increasing(function: Callable[[Raw, int], Raw], x: Ends, bits: int = PRECISION) -> Ends:
    return in_range((_enclose(function, x[0], bits)[0], _enclose(function, x[1], bits)[1]))


def _clamped(x: Ends, limits: Ends) -> Ends:
    least, most = limits
    return lesser(greater(x[0], least), most), lesser(greater(x[1], least), most)


FUNCTIONS: Mapping[str, Callable[..., Interval]] = {
    "sin": sin,
    "cos": cos,
    "tan": tan,
    "asin": asin,
    "acos": acos,
    "atan": atan,
    "sinh": sinh,
    "cosh": cosh,
    "tanh": tanh,
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "abs": absolute,
    "min": minimum,
    "max": maximum,
    "pow": power,
}
