"""Searches. What they return is only proposed: it is tested before anything is certified on it."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import comb, gcd

from .intervals import dot, integers

# A compact convex set, given by a function that returns one of its points with the least direction . y.
# Entries past the dimension are labels: they are carried along, and averaged with the points.
Vector = tuple[Fraction | int, ...]
Convex = Callable[[Vector], tuple[Fraction, ...]]
Direction = tuple[int, ...]


def deepest(
    body: Convex, normals: Sequence[Vector], bounds: Sequence[Fraction]
) -> tuple[list[int], list[tuple[int, Vector]]]:
    """Weights on the sides normal . y <= bound, and the point of `body` that they show to violate least. The
    point is a mixture: each part has a share, and the direction for which `body` returns it.

    This is a matrix game, shifted to positive payoffs and solved by the revised simplex method. The body
    supplies columns as they are needed, and the lexicographic ratio test rules out cycling.
    """
    size, sides = len(bounds), list(zip(normals, bounds, strict=True))
    shift = 1 + max(0, *(b - dot(a, body(a)) for a, b in sides))
    # Each row is a basic value and a row of the basis' inverse; the last is the objective and the weights.
    # They are integers over the last pivot, which divides exactly (Bareiss).
    rows, last = [[int(j in (-1, i) and i < size) for j in range(-1, size)] for i in range(size + 1)], 1
    basis: list[tuple[int, Vector] | None] = [None] * size
    while True:
        weights, entering = rows[-1][1:], None
        if min(weights) < 0:
            column = [row[1 + weights.index(min(weights))] for row in rows]
        else:
            direction = tuple(dot(weights, axis) for axis in zip(*normals, strict=True))
            point = body(direction)
            *payoff, unit = integers([*(dot(a, point) - b + shift for a, b in sides), 1])
            column, entering = [dot(row[1:], payoff) for row in rows], (unit, direction)
            column[-1] -= unit * last
            if column[-1] >= 0:
                break
        pivot, *others = (i for i in range(size) if column[i] > 0)
        for i in others:
            if [v * column[pivot] for v in rows[i]] < [v * column[i] for v in rows[pivot]]:
                pivot = i
        for i in set(range(size + 1)) - {pivot}:
            rows[i] = [
                (v * column[pivot] - column[i] * p) // last for v, p in zip(rows[i], rows[pivot], strict=True)
            ]
        basis[pivot], last = entering, column[pivot]
    return weights, [(row[0] * entry[0], entry[1]) for row, entry in zip(rows, basis, strict=False) if entry]


def facet_normals(edges: Sequence[Sequence[int]], axes: list[Direction]) -> list[Direction]:
    """The oblique facet normals of a zonotope plus a box, unless they are too many to be worth trying."""
    if len(axes) == 2:
        return [(b, -a) for a, b in edges if a and b]
    distinct = list(dict.fromkeys(_primitive(edge) for edge in (*edges, *axes) if any(edge)))
    found = _normals(axes, distinct) if comb(len(distinct), len(axes) - 1) <= 1000 else ()
    return [normal for normal in dict.fromkeys(found) if normal not in axes]


def _normals(basis: list[Direction], edges: list[Direction]) -> Iterator[Direction]:
    """The vectors in the span of the basis that are normal to len(basis) - 1 independent edges."""
    if len(basis) == 1:
        yield basis[0]
        return
    for k, edge in enumerate(edges):
        *others, (pivot, top) = sorted(((b, dot(b, edge)) for b in basis), key=lambda pair: pair[1] != 0)
        if top:
            rest = [[top * a - height * p for a, p in zip(b, pivot, strict=True)] for b, height in others]
            yield from _normals(list(map(_primitive, rest)), edges[k + 1 :])


def _primitive(vector: Sequence[int]) -> Direction:
    divisor = gcd(*vector) * (1 if next(filter(None, vector)) > 0 else -1)
    return tuple([a // divisor for a in vector])
