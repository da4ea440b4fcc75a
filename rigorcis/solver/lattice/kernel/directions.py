"""Directions that may separate an image from a box of the lattice.

The overlap of a zonotope with a box has a facet for each n - 1 of their generators. Any directions at all
give a superset of it, so these are found in floats. Up to three states they are all of the facets; beyond,
those that involve at most three states, and the paper's: the facets of the parallelotope.
"""

from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import DIRECTIONS, Frame, Image

# Normals with small whole ratios come out exact, so that most oblique touching counts.
_LENGTH = 1800.0


@step
def _offer(frame: Frame, image: Image, support: int) -> None:
    """Add the frame's normal, unless it is known or involves fewer than `support` states; then clear it."""
    n = frame.n
    top = 0.0
    for i in range(n):
        if abs(frame.normal[i]) > abs(top):
            top = frame.normal[i]
    new = image.count
    if 0.0 < abs(top) < 1e300 and new < DIRECTIONS:
        for i in range(n):
            ratio = frame.normal[i] / top
            entry = int(ratio * _LENGTH + (0.5 if ratio > 0.0 else -0.5)) if abs(ratio) <= 1.0 else 0
            image.directions[new, i] = entry
            support -= entry != 0
        known = support > 0
        for d in range(n, new):
            same = True
            for i in range(n):
                same &= image.directions[d, i] == image.directions[new, i]
            known |= same
        if not known:
            image.count += 1
    for i in range(n):
        frame.normal[i] = 0.0


@step
def _offer_inverse(frame: Frame, image: Image) -> None:
    """Offer the rows of the inverse of the linear part, by Gauss-Jordan elimination."""
    n, matrix = frame.n, frame.matrix
    for i in range(n):
        for j in range(n):
            matrix[i, j] = image.shape[i, j]
            matrix[i, n + j] = 1.0 if i == j else 0.0
    for j in range(n):
        pivot = j
        for i in range(j + 1, n):
            if abs(matrix[i, j]) > abs(matrix[pivot, j]):
                pivot = i
        if matrix[pivot, j] == 0.0:
            return
        for k in range(2 * n):
            matrix[j, k], matrix[pivot, k] = matrix[pivot, k], matrix[j, k]
        for i in range(n):
            if i != j:
                factor = matrix[i, j] / matrix[j, j]
                for k in range(2 * n):
                    matrix[i, k] -= factor * matrix[j, k]
    for j in range(n):
        for i in range(n):
            frame.normal[i] = matrix[j, n + i]
        _offer(frame, image, 4)


@step
def choose_directions(frame: Frame, image: Image) -> None:
    """Make the image's directions from its generators and gains, unless those are as they were."""
    n, shape = frame.n, image.shape
    moving = n + frame.p
    columns = moving + frame.m
    changed = image.count == 0
    for i in range(n):
        for c in range(columns):
            entry = float(image.generators[i, c] if c < moving else image.value[i, c - moving + 1])
            changed |= shape[i, c] != entry
            shape[i, c] = entry
    if not changed:
        return
    image.count = n
    if n > 3:
        _offer_inverse(frame, image)
    for c in range(columns):
        for i in range(n):
            for j in range(i):
                if shape[i, c] != 0.0 and shape[j, c] != 0.0:
                    frame.normal[i], frame.normal[j] = shape[j, c], -shape[i, c]
                    _offer(frame, image, 2)
    for i in range(2, n):
        for j in range(i):
            for k in range(j):
                for c in range(columns):
                    for e in range(c):
                        x = shape[j, c] * shape[k, e] - shape[k, c] * shape[j, e]
                        y = shape[k, c] * shape[i, e] - shape[i, c] * shape[k, e]
                        z = shape[i, c] * shape[j, e] - shape[j, c] * shape[i, e]
                        if x != 0.0 and y != 0.0 and z != 0.0:
                            frame.normal[i], frame.normal[j], frame.normal[k] = x, y, z
                            _offer(frame, image, 3)
