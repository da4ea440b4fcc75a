"""Differences and volumes of finite unions of polytopes."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from rigorcis.polytope.convex import Polytope, require_polytopes

Union = Polytope | Iterable[Polytope]


def difference(kept: Union, removed: Union) -> tuple[Polytope, ...]:
    """The closure of the points in `kept` but not in `removed`, as a union of non-empty polytopes.

    The pieces that come from one polytope have its affine dimension, and meet only in their boundaries.
    Each step is cached, so removing a longer list that starts in the same way repeats no work.
    """
    pieces = [piece for piece in _members(kept) if not piece.is_empty]
    for hole in _members(removed):
        pieces = [part for piece in pieces for part in _subtract(piece, hole)]
    return tuple(pieces)


def volume(union: Union) -> Fraction:
    """The exact volume of a union, in which the polytopes may overlap."""
    members = _members(union)
    parts = (part for i, member in enumerate(members) for part in difference(member, members[:i]))
    return sum((part.volume for part in parts), Fraction(0))


def _members(union: Union) -> list[Polytope]:
    members = [union] if isinstance(union, Polytope) else list(union)
    require_polytopes(*members)
    return members


@lru_cache(maxsize=4096)
def _subtract(piece: Polytope, hole: Polytope) -> tuple[Polytope, ...]:
    # A hole of lower dimension than the piece is filled in again by the closure.
    if (piece & hole).affine_dimension < piece.affine_dimension:
        return (piece,)
    parts = []
    for normal, offset in hole.halfspaces:
        if piece.support(normal) > offset:
            parts.append(piece.cut((-a for a in normal), -offset))
            piece = piece.cut(normal, offset)
    return tuple(parts)
