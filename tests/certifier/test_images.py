import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier import Model, images
from rigorcis.certifier.forms import Form
from rigorcis.certifier.images import Inputs, System
from rigorcis.certifier.intervals import dot
from rigorcis.certifier.lattice import Index, Lattice
from tests.certifier.documents import exactly, problem
from tests.certifier.oracle import evaluate, may_hold, samples

AFFINE = ["x/3 - 2*y + u - w/7 + 1/9", "y + u*(x - 2*w) - v*y/5 + v"]
CURVED = ["x*y + sin(w)*u - 1/3", "exp(y)*v + x^2 + u/3"]
CONSTANT = ["pi*x + sqrt(2)*u", "x*y - x*y + y/pi"]
TRIANGLE = Inputs.of_points([(F(-3, 2), F(0)), (F(1, 3), F(1)), (F(1), F(-2, 7))])


def system(rows, margin=0):
    given = problem({"x": (-2, 2), "y": (-2, 2)}, rows, {"u": (-2, 2), "v": (-2, 2)}, {"w": (-1, 1)})
    model = Model(given)
    return System(model, Lattice(model, [["1/3"], ["1/7"]]), F(margin))


def questions(rng, lattice):
    for width in 0, 0, 0, F(1, 10**11), F(1, 50), 1:
        cell = lattice.around([(lo, lo + width) for lo in (F(rng.randint(-21, 0), 21) for _ in "xyw")])
        yield cell, rng.choice([TRIANGLE, Inputs.of_box(exactly((-2, "1/3"), (1, 1)))])


@pytest.mark.parametrize("rows", [AFFINE, CURVED, CONSTANT])
@pytest.mark.parametrize("margin", [0, F(1, 11)])
def test_an_enclosure_holds_the_image(rows, margin):
    rng, dynamics = random.Random(str(rows)), system(rows, margin)
    lattice = dynamics.lattice
    for cell, inputs in questions(rng, lattice):
        model, places = dynamics.model(cell), samples(rng, lattice.real(cell, 3))
        for direction in (1, 0), (0, 1), (2, -3):
            least, most, denominator = model.along(direction).extent(cell, inputs)
            real = [d * s for d, s in zip(direction, lattice.scales, strict=False)]
            slack, text = margin * sum(map(abs, real)), f"({real[0]})*({rows[0]}) + ({real[1]})*({rows[1]})"
            bounds = F(least, denominator) + slack, F(most, denominator) - slack
            values = [
                evaluate(text, dict(zip("xywuv", place + control, strict=True)))
                for place, control in product(places, inputs.points())
            ]
            assert all(may_hold(bounds, value) for value in values)
            assert dot(real, model.lowest(cell, inputs, real)) == F(least, denominator)
            if rows is AFFINE:
                assert all(any(may_hold((end, end), value) for value in values) for end in bounds)


def test_a_cell_is_dropped_exactly_when_its_range_is_apart():
    rng, dynamics = random.Random(0), system(AFFINE)
    cells = [(*sorted(rng.sample(range(6), 2)), *sorted(rng.sample(range(6), 2))) for _ in range(12)]
    for lo, hi in (sorted(rng.choices(range(-12, 8), k=2)) for _ in range(20)):
        heights = [[x - 2 * y for x in cell[:2] for y in cell[2:]] for cell in cells]
        wanted = sum(1 << i for i, h in enumerate(heights) if min(h) <= hi and max(h) >= lo)
        projection, index = dynamics.model((0,) * 6).along((1, -2)), Index(cells, 4)
        for _ in "cell by cell", "with a ruler":
            assert projection.keep(index, 4095, lo, hi) == wanted


def test_there_is_no_model_where_the_dynamics_may_be_undefined():
    dynamics = system(["x + 0*u/y", "y"])
    assert dynamics.model(dynamics.lattice.around(exactly((0, 1), (0, 1), (0, 0)))) is None


def test_a_faulty_search_cannot_supply_a_direction_that_is_none(monkeypatch):
    monkeypatch.setattr(images, "facet_normals", lambda *_: [(0, 0), (1, 2), (1,), (1, 1, 1)])
    assert system(AFFINE).model((0,) * 6).directions((0,) * 6, TRIANGLE) == [(1, 2)]


def test_a_polytope_of_inputs_holds_its_hull_only():
    assert TRIANGLE.holds((F(0), F(0)))
    assert not TRIANGLE.holds((F(1), F(1)))
    assert not Inputs.of_box(exactly((0, 1))).holds((F(2),))
    assert Inputs.of_points([()]).holds(())


def test_the_axes_are_the_projections_on_each_state():
    dynamics = system(["x/3 + u", "y^2"])
    cell = dynamics.lattice.around(exactly((0, 1), (1, 2), (0, 0)))
    model = dynamics.model(cell)
    for axis, direction in zip(model.axes, [(1, 0), (0, 1)], strict=True):
        assert axis.extent(cell, TRIANGLE) == model.along(direction).extent(cell, TRIANGLE)


@pytest.mark.parametrize(("centre", "slopes", "error"), [(1, [0, 0], 0), (0, [1, 0], 0), (0, [0, 0], 1)])
def test_no_part_of_a_form_is_lost(centre, slopes, error, monkeypatch):
    dynamics = system(["x*y", "0"])
    one, cell = 1 << dynamics.bits, dynamics.lattice.around(exactly((0, 1), (0, 1), (0, 0)))
    monkeypatch.setattr(
        images.Forms, "of", lambda *_: Form(centre * one, [s * one for s in slopes], error * one)
    )
    _, most, denominator = dynamics.model(cell).axes[0].extent(cell, TRIANGLE)
    assert most >= denominator * dynamics.lattice.scales[0]


def test_the_error_of_a_gain_grows_with_the_largest_input():
    dynamics = system(["u*x^2", "0"])
    cell = dynamics.lattice.around(exactly((-1, 1), (0, 0), (0, 0)))
    inputs = Inputs.of_points(TRIANGLE.points())
    least, _, denominator = dynamics.model(cell).axes[0].extent(cell, inputs)
    assert least <= F(-3, 2) * denominator * dynamics.lattice.scales[0]
