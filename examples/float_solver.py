"""A plausible solver with a common flaw, whose result docs/auditing.md takes apart.

It keeps a cell if some sampled input takes the cell's centre into a kept cell. The rest of the cell is never
looked at. The system is the bundled van_der_pol problem, and the result is a box CSV on standard output.
"""

import sys

import numpy as np

INPUTS = np.linspace(-1, 1, 5)


def solve(cells):
    """A row for each kept cell: its bounds, and the first input that seems safe on it."""
    edges = np.linspace(-2, 2, cells + 1)
    centres = (edges[:-1] + edges[1:]) / 2
    x1, x2, u = np.meshgrid(centres, centres, INPUTS, indexing="ij")
    images = x1 + 0.1 * x2, x2 + 0.1 * ((1 - x1**2) * x2 - x1 + u)
    # The cell that each centre goes to under each input, with a border of cells outside the grid.
    targets = tuple(np.searchsorted(edges, image) for image in images)
    kept = np.ones((cells, cells), dtype=bool)
    while True:
        safe = np.pad(kept, 1)[targets]
        if np.array_equal(safe.any(axis=2), kept):
            break
        kept = safe.any(axis=2)
    i, j = np.nonzero(kept)
    chosen = INPUTS[safe[i, j].argmax(axis=1)]
    return np.column_stack([edges[i], edges[i + 1], edges[j], edges[j + 1], chosen, chosen])


def write(file, rows):
    np.savetxt(file, rows, delimiter=",", header="x1_lo,x1_hi,x2_lo,x2_hi,u_lo,u_hi", comments="")


if __name__ == "__main__":
    write(sys.stdout, solve(cells=40))
