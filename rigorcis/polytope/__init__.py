"""Exact convex polytopes, and the translations that put one inside another or make them meet.

Every number is a rational and no tolerance exists: a float is a TypeError. Every set is closed and bounded,
may be flat or empty, and may have any dimension. This is the only package that imports pycddlib.
"""

from rigorcis.polytope.convex import Halfspace, Polytope
from rigorcis.polytope.inputs import admissible_inputs
from rigorcis.polytope.translation import insert, overlap, overlap_by_facets, overlap_halfspace
from rigorcis.polytope.unions import difference, volume

__all__ = [
    "Halfspace",
    "Polytope",
    "admissible_inputs",
    "difference",
    "insert",
    "overlap",
    "overlap_by_facets",
    "overlap_halfspace",
    "volume",
]
