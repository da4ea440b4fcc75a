"""Exact linear algebra on vectors of integers, which is far quicker than on fractions."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from numbers import Rational
from operator import mul

from rigorcis.errors import InputError
from rigorcis.text import parse_number

Number = int | Fraction | Decimal | str
Vector = tuple[Fraction, ...]
Integers = tuple[int, ...]


def rational(value: Number) -> Fraction:
    if isinstance(value, str | Decimal):
        return parse_number(str(value))
    if not isinstance(value, Rational):
        raise TypeError(f"{value!r} is not an exact number: give an int, a Fraction or a string like '0.1'")
    # numpy's integers wrap round, so they must not get inside a Fraction.
    return Fraction(int(value.numerator), int(value.denominator))


def vector(values: Iterable[Number], size: int | None = None) -> Vector:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{values!r} is not a vector: give a list of numbers, even in one dimension")
    result = tuple(map(rational, values))
    if size is not None and len(result) != size:
        raise InputError(f"a vector has {len(result)} coordinates where {size} are needed: use one dimension")
    return result


def ranges(
    bounds: Iterable[Iterable[Number]], size: int | None = None
) -> tuple[tuple[Fraction, Fraction], ...]:
    """A box, from one pair (lo, hi) for each axis."""
    result = tuple((lo, hi) for lo, hi in (vector(pair, 2) for pair in bounds))
    if size is not None and len(result) != size:
        raise InputError(f"a box has {len(result)} ranges where {size} are needed: give one for each axis")
    return result


def dot(left: Iterable[int], right: Iterable[int]) -> int:
    return sum(map(mul, left, right))


def negated(values: Integers) -> Integers:
    return tuple([-value for value in values])


def primitive(values: Sequence[int]) -> Integers:
    divisor = gcd(*values) or 1
    return tuple([value // divisor for value in values])


def cleared(values: Sequence[Fraction | int]) -> Integers:
    """The shortest vector of integers that is a positive multiple of this one."""
    common = lcm(*(value.denominator for value in values))
    return primitive([value.numerator * (common // value.denominator) for value in values])


def axes(dimension: int) -> list[Integers]:
    return [tuple(int(i == j) for j in range(dimension)) for i in range(dimension)]


def _orthogonal_part(basis: list[Integers], direction: Integers) -> list[Integers]:
    """A basis of those vectors in the span of `basis` that are orthogonal to `direction`."""
    products = [dot(member, direction) for member in basis]
    pivot = next((i for i, product in enumerate(products) if product), None)
    if pivot is None:
        return basis
    return [
        primitive([products[pivot] * a - product * b for a, b in zip(member, basis[pivot], strict=True)])
        for i, (member, product) in enumerate(zip(basis, products, strict=True))
        if i != pivot
    ]


def rank(rows: Sequence[Integers]) -> int:
    size = len(rows[0]) if rows else 0
    kernel = axes(size)
    for row in rows:
        kernel = _orthogonal_part(kernel, row)
    return size - len(kernel)


def determinant(rows: Sequence[Integers]) -> int:
    """By Bareiss's elimination, in which every division is exact."""
    rest, previous, sign = list(rows), 1, 1
    while rest:
        index = next((i for i, row in enumerate(rest) if row[0]), None)
        if index is None:
            return 0
        pivot = rest.pop(index)
        rest = [
            tuple((pivot[0] * a - row[0] * b) // previous for a, b in zip(row[1:], pivot[1:], strict=True))
            for row in rest
        ]
        previous, sign = pivot[0], sign * (-1) ** index
    return sign * previous


def oblique_normals(generators: Iterable[Integers]) -> tuple[Integers, ...]:
    """The facet normals, other than the axes, of a zonotope plus any solid box. Both signs are listed."""
    return _oblique_normals(tuple(sorted({_line(g) for g in generators if _is_oblique(g)})))


@lru_cache(maxsize=256)
def _oblique_normals(directions: tuple[Integers, ...]) -> tuple[Integers, ...]:
    # The sum is a zonotope too, and each of its facets is spanned by n - 1 independent generators.
    if not directions:
        return ()
    basis = axes(len(directions[0]))
    lines = sorted({_line(h) for h in _complements(basis, [*basis, *directions]) if _is_oblique(h)})
    return (*lines, *map(negated, lines))


def _complements(basis: list[Integers], directions: list[Integers]) -> Iterator[Integers]:
    if len(basis) == 1:
        yield basis[0]
        return
    for i in range(len(directions) - len(basis) + 2):
        smaller = _orthogonal_part(basis, directions[i])
        if len(smaller) < len(basis):
            yield from _complements(smaller, directions[i + 1 :])


def _is_oblique(direction: Integers) -> bool:
    return len(direction) - direction.count(0) > 1


def _line(direction: Integers) -> Integers:
    shortest = primitive(direction)
    return max(shortest, negated(shortest))
