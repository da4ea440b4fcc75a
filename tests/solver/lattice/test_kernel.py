"""The kernel's machine code against exact rationals, up to the largest numbers that it may be given."""

from fractions import Fraction
from itertools import product
from math import ceil, floor, prod
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigorcis.polytope import Polytope, admissible_inputs, difference
from rigorcis.solver.lattice.dynamics import blank_frames, blank_images
from rigorcis.solver.lattice.grid import Grid
from rigorcis.solver.lattice.kernel import layout, passes
from rigorcis.solver.lattice.kernel.fixed import first_reaching, scale_down, scale_up
from rigorcis.solver.lattice.kernel.image import ROUNDING
from rigorcis.solver.lattice.kernel.layout import DEAD, KEPT, LOST, MAGNITUDE, ONE, TIGHT, Model
from rigorcis.solver.lattice.tree import Cells


def near_the_ends(most):
    return st.integers(-most, most) | st.integers(most - 3, most) | st.integers(-most, 3 - most)


@given(near_the_ends(2**62), near_the_ends(ONE))
def test_products_are_rounded_exactly_in_64_bits(a, k):
    with np.errstate(over="raise"):
        assert scale_down(np.int64(a), np.int64(k)) == floor(Fraction(a * k, ONE))
        assert scale_up(np.int64(a), np.int64(k)) == ceil(Fraction(a * k, ONE))


@given(near_the_ends(2**62).map(abs).filter(bool), near_the_ends(2**62))
def test_quotients_are_rounded_exactly_in_64_bits(gain, bound):
    with np.errstate(over="raise"):
        found = first_reaching(np.int64(gain), np.int64(bound))
    assert found == min(max(ceil(Fraction(bound * ONE, gain)), -ONE), ONE + 1)


def model_of(rows, depth, states):
    """One patch over the whole lattice. A row lists (constant, remainder, terms) for f0 and each gain."""
    slots, terms = [], []
    for row in rows:
        slots.append([])
        for constant, remainder, listed in row:
            slots[-1].append((len(terms), len(terms) + len(listed), constant, remainder))
            terms += [(c, *monomial, *[-1] * (layout.ORDER - len(monomial))) for c, monomial in listed]
    return Model(
        np.array([[(0, depth, 0, 0)] * states]),
        np.array([slots]),
        np.array(terms).reshape(-1, 1 + layout.ORDER),
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_polynomial_stays_within_the_bounds_of_each_box(seed):
    random = Random(seed)
    n, depth = random.randint(1, 4), random.choice((1, 5, layout.MAX_DEPTH))
    monomials = [
        sorted(random.choices(range(n), k=random.randint(1, 3))) for _ in range(random.randint(1, 7))
    ]
    most = random.choice((10, MAGNITUDE // 8))
    terms = [(random.choice((most, -most, random.randint(-most, most))), m) for m in monomials]
    model = model_of([[(most, ROUNDING * len(terms), terms)]], depth, n)
    ends = [[random.randrange(1 << depth) for _ in range(n)] for _ in range(8)]
    boxes = np.array([[(lo, random.choice((lo + 1, 1 << depth))) for lo in row] for row in ends])
    grid = Grid(((Fraction(0), Fraction(1)),) * n, tuple(range(n)) * depth)
    ranges = np.empty((len(boxes), 2), dtype=np.int64)
    passes.bound(blank_frames(grid), model, blank_images(1), boxes, np.zeros((len(boxes), 1), int), ranges)
    for box, (least, greatest) in zip(boxes.tolist(), ranges.tolist(), strict=True):
        for point in product(*((lo, Fraction(lo + hi, 2), hi) for lo, hi in box)):
            t = [Fraction(2 * x, 1 << depth) - 1 for x in point]
            assert least <= most + sum(c * prod(t[k] for k in m) for c, m in terms) <= greatest


class Scene:
    """Random blocked cells, and an affine image of one cell, in numbers that often tie."""

    def __init__(self, seed, n, m):
        random = Random(seed)
        depth = 3 if n < 3 else 2
        self.unit = unit = random.choice((1 << 12, MAGNITUDE >> (depth + 2)))
        grid = Grid(((Fraction(0), Fraction(1)),) * n)
        self.cells, band = Cells.whole(grid).split(np.zeros(1, dtype=np.int64), tuple(range(n)) * depth)
        self.cells.mark(band, KEPT)
        blocked = np.array(random.sample(band.tolist(), random.randint(1, 5)))
        self.cells.mark(blocked, random.choice((LOST, DEAD)))
        self.gaps = (self.cells.boxes(blocked) * unit).tolist()
        self.frame = [(0, unit << depth)] * n

        def number(cells):
            """At most so many cells, in units: a whole number of eighths, or anything."""
            most = int(cells * 8)
            return unit // 8 * random.randint(-most, most) + random.choice(
                (0, 0, 0, random.randrange(unit // 8))
            )

        self.centre = [(unit << depth) // 2 + number(1) for _ in range(n)]
        self.generators = [[number(1 / n) for _ in range(n)] for _ in range(n)]
        self.gain = [[number(2**depth / 2) for _ in range(m)] for _ in range(n)]
        self.radius = [random.choice((0, 0, 1, unit // 16)) for _ in range(n)]
        # The patch is the one cell under test, so its coefficients are the generators.
        rows = [
            [(self.centre[i], self.radius[i], [(g[i], [k]) for k, g in enumerate(self.generators)])]
            + [(gain, 0, []) for gain in self.gain[i]]
            for i in range(n)
        ]
        self.model = model_of(rows, 0, n)

    def kernel_inputs(self):
        n, m = len(self.centre), len(self.gain[0])
        frames = blank_frames(self.cells.grid)
        frames["m"], frames["unit"] = m, self.unit
        modes = np.zeros((1, layout.INPUTS + 1, 2), dtype=np.int64)
        modes[0, :m] = -ONE, ONE
        table = np.empty((layout.INTERVALS, 2 + 3 * m), dtype=np.int64)
        box, patch = np.array([[(0, 1)] * n]), np.zeros((1, 1), dtype=np.int64)
        passes.input_sets(
            self.cells.tree, frames, self.model, blank_images(1), modes, box, patch, TIGHT, 1, table
        )
        return [
            Polytope.box(
                (Fraction(lo, ONE), Fraction(hi, ONE)) for lo, hi in zip(row[2::3], row[3::3], strict=True)
            )
            for row in table[: frames["written"][0]].tolist()
        ]

    def exact_inputs(self, wider_by=0):
        sides = np.diag([radius + wider_by for radius in self.radius]).tolist()
        inputs = [(-1, 1)] * len(self.gain[0])
        return admissible_inputs(
            self.centre, self.generators + sides, self.gain, inputs, self.frame, self.gaps
        )


@pytest.mark.parametrize(
    ("n", "m", "scenes"), [(1, 1, 30), (2, 1, 60), (2, 2, 30), (3, 1, 20), (3, 2, 8), (4, 1, 8)]
)
def test_every_input_that_the_kernel_accepts_is_accepted_exactly(n, m, scenes):
    accepted = 0
    for seed in range(scenes):
        scene = Scene(seed, n, m)
        found = scene.kernel_inputs()
        accepted += len(found)
        assert not difference(found, scene.exact_inputs()), seed
    assert accepted >= scenes // 3


@pytest.mark.parametrize("n", [1, 2, 3])
def test_one_input_gets_all_of_its_intervals(n):
    """Directions are rounded, so the kernel need only match an image that is a hundredth of a cell wider."""
    expected = 0
    for seed in range(25):
        scene = Scene(seed, n, 1)
        roomy = scene.exact_inputs(wider_by=scene.unit // 100)
        expected += len(roomy)
        assert not difference(roomy, scene.kernel_inputs()), seed
    assert expected >= 10
