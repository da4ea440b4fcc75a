"""The translations that put one polytope inside another, or make it meet another."""

from rigorcis.errors import InputError
from rigorcis.polytope.convex import Halfspace, Polytope, same_dimension
from rigorcis.polytope.integers import rational, vector


def insert(moving: Polytope, fixed: Polytope) -> Polytope:
    """Every r for which moving + r lies in `fixed` (the paper's Proposition 1)."""
    same_dimension(moving, fixed)
    if moving.is_empty:
        raise InputError("every translation inserts an empty polytope, and that is unbounded: test is_empty")
    # Any one vertex must land in `fixed`, which gives a bounded set to cut down.
    result = fixed.translate(-x for x in moving.vertices[0])
    for normal, offset in fixed.halfspaces:
        result = result.cut(normal, offset - moving.support(normal))
    return result


def overlap(moving: Polytope, fixed: Polytope) -> Polytope:
    """Every s for which moving + s meets `fixed`. Touching is meeting."""
    same_dimension(moving, fixed)
    return fixed + -moving


def overlap_halfspace(moving: Polytope, halfspace: Halfspace) -> Halfspace:
    """Every s for which moving + s meets the halfspace. `moving` must not be empty."""
    normal, offset = vector(halfspace[0]), rational(halfspace[1])
    return Halfspace(normal, offset + moving.support(-a for a in normal))


def overlap_by_facets(moving: Polytope, fixed: Polytope) -> Polytope:
    """The paper's Proposition 2: every s for which each set meets every halfspace of the other.

    This contains `overlap`, and equals it on the line and in the plane. From three dimensions on it can be
    larger, since a plane that is parallel to an edge of each set may be the only one between them.
    """
    same_dimension(moving, fixed)
    if moving.is_empty or fixed.is_empty:
        return Polytope.empty(fixed.dimension)
    return Polytope.from_halfspaces(
        [overlap_halfspace(moving, halfspace) for halfspace in fixed.halfspaces]
        + [overlap_halfspace(-fixed, halfspace) for halfspace in (-moving).halfspaces]
    )
