"""The lattice engine: inner and outer sets on a dyadic lattice, refined only between the two.

mpmath bounds f once on each patch of many cells (`patches`). The kernel derives each cell's enclosure from
that in integers, and runs insert and overlap on it. Each `Level` is a result; `engine` chooses the levels,
and `harvest` turns the last into a certificate.
"""

from rigorcis.solver.lattice.engine import solve

__all__ = ["solve"]
