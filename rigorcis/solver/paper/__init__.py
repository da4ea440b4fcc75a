"""The methods of Brown, Khajenejad, Yong and Martínez, and Li and Liu's sampled baseline.

A box is accepted only if an enclosure of its image lies in the set, decided in exact arithmetic. The input
sets that are returned hold against the final set. The algorithms themselves are in `algorithms`.
"""

from rigorcis.solver.paper.engine import solve
from rigorcis.solver.paper.widening import all_inputs

__all__ = ["all_inputs", "solve"]
