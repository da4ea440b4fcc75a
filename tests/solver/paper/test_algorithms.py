"""The paper's algorithms and claims, on examples whose answers are known."""

from fractions import Fraction
from random import Random

import pytest

from rigorcis import paper
from rigorcis.certificate import Boxes, InputBox
from rigorcis.enclosure import DECOMPOSITIONS, INCLUSIONS
from rigorcis.model import load
from tests.solver.paper.systems import (
    RandomSystem,
    certified,
    corners,
    holds,
    intervals,
    seeds,
    solve,
    system,
    verdict,
)

METHODS = ["iterate", "accelerated", "sampled"]


def test_the_pendulums_region_has_the_corrected_sign(problems):
    bounds = [x.inner for x in load(problems / "pendulum.toml").states]
    assert bounds == [(Fraction(-1, 20), Fraction(1, 20)), (Fraction(-1, 100), Fraction(1, 100))]


@pytest.mark.parametrize(
    ("options", "cells"),
    [
        ({"method": "iterate"}, 4020),
        ({"method": "accelerated"}, 4020),
        ({"method": "accelerated", "margin": Fraction(1, 10**30)}, 4012),
        ({"method": "sampled", "samples": 1001}, 4020),
    ],
    ids=["Algorithm 2", "Algorithm 3", "touching forbidden", "1001 samples"],
)
@pytest.mark.slow
def test_table_one(problems, options, cells):
    # Of 4,096 cells. A float model keeps 98.145%, and 97.949% if touching is forbidden, as in the paper.
    assert certified(load(problems / "pendulum.toml"), "0.001", **options).fraction * 4096 == cells


@pytest.mark.slow
def test_few_samples_lose_far_more_of_the_pendulum(problems):
    # examples/table_one.py runs this at eps 0.001, which takes ten thousand iterations.
    problem = load(problems / "pendulum.toml")
    few, many = (solve(problem, "0.005", "sampled", samples=n).certificate for n in (11, 1001))
    assert verdict(many) == "certified"
    assert few.fraction < 0.6 < 0.8 < many.fraction


@pytest.mark.parametrize("method", METHODS)
def test_numbers_mean_what_they_say(method):
    assert certified(system("x = [0, 1]", x="x*(0.1 + 0.2)/0.3"), method=method).fraction == 1
    assert verdict(solve(system("x = [0, 1]", x="x + 1e-30"), "1/16", method).certificate) == "empty"


@pytest.mark.parametrize("method", METHODS)
def test_an_image_may_touch_the_boundary(method):
    def halving(bound):
        return system(f"x = [-{bound}, {bound}]", "", "w = [-1, 1]", x="x/2 + w")

    assert certified(halving("2"), "1/4", method=method).fraction == 1
    assert solve(halving("1.999"), "1/4", method).certificate.fraction == 0


def test_inputs_are_computed_against_the_final_set():
    problem = system("x = [-2, 2]", "u = [-1, 1]", x="2*x + u")
    assert any([0] in polytope for polytope in paper.input_set(problem, [(-1, 0)], [[(-2, 2)]]))
    inner = certified(problem, 1).inner
    assert {box: inner.inputs(row) for row, box in enumerate(inner.boxes)} == {
        ((-1, 0),): (InputBox(((1, 1),)),),
        ((0, 1),): (InputBox(((-1, -1),)),),
    }


def test_algorithm_3_can_take_more_iterations_than_algorithm_2():
    problem = system("x = [-2, 2]", "u = [-1, 1]", x="3*x + u")
    assert [solve(problem, "1/2", method).iterations for method in ("iterate", "accelerated")] == [19, 20]


def test_the_boxes_that_miss_the_set_are_no_outer_bound():
    problem = system("x = [-1, 5]", region="include = [{ x = [-1, 1] }, { x = [4, 5] }]", x="min(2*x, 0)")
    first = paper.pre_set(problem, 2)
    assert (first.inside, first.undecided) == ((((4, 5),),), (((-1, 1),),))
    # Every state of [4, 5] goes to 0 and stays there, yet the second pass puts the box in N.
    assert paper.pre_set(problem, 2, within=first.inside).outside == (((4, 5),),)


def test_a_removed_box_leaves_the_faces_that_it_shares():
    # [0, 1] is mapped to the point 1, on the face that it shares with [1, 2], which goes out of bounds.
    assert intervals(certified(system("x = [0, 2]", x="max(1, 100*x - 99)"), 1)) == [(0, 1)]


@pytest.mark.parametrize("seed", seeds(24))
def test_random_systems_are_certified_and_stay_inside_when_simulated_exactly(seed):
    case, random = RandomSystem(seed), Random(seed)
    form = {
        "inclusion": INCLUSIONS[seed // 2 % 4],
        "decomposition": DECOMPOSITIONS[seed // 2 % 3],
    }
    options = {"method": METHODS[seed % 5 % 3], **(form if seed % 2 else {})}
    certificate = solve(case.problem, case.eps, **options).certificate
    boxes = list(certificate.inner.boxes)
    assert verdict(certificate) == ("certified" if boxes else "empty")
    for box in random.sample(boxes, min(len(boxes), 10)):
        state = tuple(map(random.choice, box))
        for _ in range(4):
            row = random.choice([row for row, other in enumerate(boxes) if holds(other, state)])
            vertices = corners(random.choice(certificate.inner.inputs(row)))
            input = [(a + b) / 2 for a, b in zip(*random.choices(vertices, k=2), strict=True)]
            state = case.step(state, input, [Fraction(random.randint(-1, 1)) for _ in case.disturbances])
            assert any(holds(other, state) for other in boxes)


@pytest.mark.parametrize("seed", range(100, 110))
def test_algorithms_2_and_3_return_the_same_set(seed):
    case = RandomSystem(seed)
    second, third = (
        solve(case.problem, case.eps, method).certificate for method in ("iterate", "accelerated")
    )
    both = Boxes.of([*second.inner.boxes, *third.inner.boxes], len(case.rows))
    assert both.volume() == second.inner.boxes.volume() == third.inner.boxes.volume()


def test_the_baseline_keeps_exactly_the_samples_whose_interval_image_fits():
    problem = system("x = [1, 2]", "u = [-1, 1]", x="1.3 + x*u/2")
    # 1.3 + [1, 2]·u/2 lies in [1, 2] for -0.3 ≤ u ≤ 0.7.
    inputs = certified(problem, 1, method="sampled", samples=21).inner.inputs(0)
    assert sorted(corners(part)[0][0] * 10 for part in inputs) == list(range(-3, 8))


def test_growing_a_seed_reaches_the_states_that_can_be_steered_into_it():
    region = "exclude = [{ x = [2.5, 4] }]"
    problem = system("x = [-2.5, 5]", "u = [-1, 1]", region=region, x="min(2*x, 4.5) + u")
    seed = certified(problem, "1/2", within=Boxes.of([((Fraction(-1, 2), Fraction(1, 2)),)], 1))
    assert intervals(seed) == [(Fraction(-1, 2), Fraction(1, 2))]
    # Each round halves the distance to ±1. The island [4, 5] is invariant too, but never leads to the seed.
    assert intervals(certified(problem, "1/16", seed=seed)) == [(Fraction(-15, 16), Fraction(15, 16))]
    assert intervals(certified(problem, "1/16"))[-1] == (4, 5)
