"""From points to halfspaces and back, by pycddlib in its exact mode.

A point x is held as integers (d·x, d) with d > 0, and a halfspace a·x ≤ b as integers (a, -b). The point
lies in the halfspace when their dot product is not positive. pycddlib writes [1, x] and [b, -a].

pycddlib is imported on first use: the engines only cut boxes, and never need it.
"""

from collections.abc import Sequence
from fractions import Fraction

from rigorcis.errors import InputError
from rigorcis.polytope.integers import Integers, cleared, negated


def halfspaces_of(points: Sequence[Integers]) -> list[Integers]:
    """Halfspaces whose intersection is the hull of one or more points."""
    import cdd

    matrix = cdd.Matrix(
        [[1, *(Fraction(x, point[-1]) for x in point[:-1])] for point in points], number_type="fraction"
    )
    matrix.rep_type = cdd.RepType.GENERATOR
    found = cdd.Polyhedron(matrix).get_inequalities()
    rows = [negated(cleared([*row[1:], row[0]])) for row in found]
    # A flat hull comes with equalities, and each of them is two halfspaces.
    return rows + [negated(rows[i]) for i in sorted(found.lin_set)]


def points_of(rows: Sequence[Integers]) -> list[Integers]:
    """The vertices of the intersection of one or more halfspaces, which must be bounded."""
    import cdd

    matrix = cdd.Matrix([negated((row[-1], *row[:-1])) for row in rows], number_type="fraction")
    matrix.rep_type = cdd.RepType.INEQUALITY
    # Some of pycddlib's routines crash or go wrong on an empty set, so a linear programme looks first.
    # Its value is 0 whether or not it is feasible: only the status tells.
    matrix.obj_type = cdd.LPObjType.MAX
    matrix.obj_func = [0] * len(rows[0])
    programme = cdd.LinProg(matrix)
    programme.solve()
    if programme.status in (cdd.LPStatusType.INCONSISTENT, cdd.LPStatusType.STRUC_INCONSISTENT):
        return []
    found = list(cdd.Polyhedron(matrix).get_generators())
    if any(row[0] == 0 for row in found):
        raise InputError("the halfspaces leave an unbounded set: add some that close it on every side")
    # The apex of a cone at the origin is not listed, and here it is the whole set.
    return [cleared([*row[1:], row[0]]) for row in found] or [(0,) * (len(rows[0]) - 1) + (1,)]
