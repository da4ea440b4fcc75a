"""A plausible solver with a common flaw, whose result docs/auditing.md takes apart.

It keeps a cell if some sampled input takes the cell's centre into a kept cell. The rest of the cell is never
looked at. The system is the bundled van_der_pol problem, and the result is a box CSV on standard output.
"""

import sys

import numpy as np

CELLS = 40
EDGES = np.linspace(-2, 2, CELLS + 1)
INPUTS = np.linspace(-1, 1, 5)


def successors():
    """For each cell and input, the cell that its centre goes to. Index 0 and CELLS + 1 are outside."""
    centres = (EDGES[:-1] + EDGES[1:]) / 2
    x1, x2, u = np.meshgrid(centres, centres, INPUTS, indexing="ij")
    images = x1 + 0.1 * x2, x2 + 0.1 * ((1 - x1**2) * x2 - x1 + u)
    return tuple(np.searchsorted(EDGES, image) for image in images)


def solve():
    """For each cell and input, whether the solver believes it safe."""
    targets = successors()
    kept = np.ones((CELLS, CELLS), dtype=bool)
    while True:
        safe = np.pad(kept, 1)[targets]
        if np.array_equal(safe.any(axis=2), kept):
            return safe
        kept = safe.any(axis=2)


def main():
    safe = solve()
    i, j = np.nonzero(safe.any(axis=2))
    u = INPUTS[safe[i, j].argmax(axis=1)]
    rows = np.column_stack([EDGES[i], EDGES[i + 1], EDGES[j], EDGES[j + 1], u, u])
    np.savetxt(sys.stdout, rows, delimiter=",", header="x1_lo,x1_hi,x2_lo,x2_hi,u_lo,u_hi", comments="")


if __name__ == "__main__":
    main()
