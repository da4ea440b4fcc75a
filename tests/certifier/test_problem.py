import random
from fractions import Fraction as F
from itertools import product

import pytest

from rigorcis.certifier import FormatError, Model
from rigorcis.certifier.sets import closed
from tests.certifier.documents import edited, exactly, halving, problem
from tests.certifier.oracle import ABOVE, BELOW


def model(**changes):
    return Model(halving(**changes)["problem"])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"states": {"x": (1, 1)}}, "lo < hi"),
        ({"states": {"x": ("pi", "pi")}}, "lo < hi"),
        ({"states": {"x": (0, 1), "y": (1, 1)}, "dynamics": "xy"}, "lo < hi"),
        ({"inputs": {"u": (1, 0)}}, "lo <= hi"),
        ({"inputs": {"u": (0, "x")}}, "x cannot be used here"),
        ({"inputs": {"u": (0, "log(0)")}}, "must have a value"),
        ({"inputs": {"u": (0, "1e1000 + 1")}}, "limit"),
        ({"inputs": {"u": ("-1e1000 - 1", 0)}}, "limit"),
        ({"inputs": {"u": {"1", "pi"}}}, "rational"),
        ({"inputs": {"u": set()}}, "at least 1"),
        ({"inputs": {"x": (0, 1)}}, "declared twice"),
        ({"parameters": {"a b": 1}}, "not an identifier"),
        ({"parameters": {"a": "b", "b": 1}}, "parameter a"),
        ({"parameters": {"a": "pi", "pi": 3}}, "before it has a value"),
        ({"dynamics": ["x*u^2"]}, "next x: not affine"),
        ({"constraints": ["x < 1"]}, "a <= b"),
        ({"constraints": ["0 <= x <= 1"]}, "a <= b"),
        ({"constraints": ["x + u <= 1"]}, "u cannot be used here"),
        ({"exclude": [{"x": (0, 1), "u": (0, 1)}]}, "keys are among x"),
        ({"exclude": [[]]}, "a box is an object"),
        ({"states": {f"x{k}": (0, 1) for k in range(17)}, "dynamics": "0" * 17}, "at most 16"),
        ({"inputs": {f"u{k}": (0, 1) for k in range(9)}}, "at most 8"),
        ({"disturbances": {f"w{k}": (0, 1) for k in range(17)}}, "at most 16"),
        ({"parameters": {f"p{k}": 0 for k in range(1001)}}, "at most 1000"),
        ({"constraints": ["x <= 1"] * 1001}, "at most 1000"),
        ({"parameters": {"p": "pi" + "+1" * 500}, "constraints": ["x <= p"] * 500}, "500,000 tokens"),
        ({"start": [{}] * 10_001}, "at most 10000"),
        ({"inputs": {"u": set(range(10_001))}}, "at most 10000"),
        ({"parameters": {"p0": "pi"} | {f"p{k + 1}": f"p{k} + p{k}" for k in range(40)}}, "50,000 tokens"),
        ({"parameters": {"p0": "pi"} | {f"p{k + 1}": f"sin(p{k})" for k in range(70)}}, "64 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_problem_gets_its_cause(changes, cause):
    with pytest.raises(FormatError, match=cause):
        model(**changes)


def test_names_are_text():
    for path in "name", "states.0.name", "inputs.0":
        with pytest.raises(FormatError):
            Model(edited(halving()["problem"], path, 1))


def test_the_problem_prints_as_it_was_understood():
    given = model(
        parameters={"pi": 3, "sin": "1/4"},
        dynamics=["sin*sin(x) + pi*u"],
        inputs={"u": {"0.5", "1/3"}},
        include=[],
        constraints=["x <= 1", "x >= -2"],
    )
    assert str(given).split("\n") == [
        "state x in [-4, 4]",
        "input u in {1/3, 0.5}",
        "include nothing",
        "next x = 0.25*sin(x) + 3*u",
        "constraint -x + 1 >= 0",
        "constraint x + 2 >= 0",
    ]


def test_irrational_ranges_are_rounded_against_each_test():
    given = model(inputs={"u": ("-pi", "pi")}, disturbances={"w": (0, "pi")})
    for sign in 1, -1:
        assert not given.admits((sign * ABOVE,))
        assert given.within_inputs(exactly((sign * BELOW, sign * BELOW)))
    assert not given.covers_inputs([(exactly((-4, BELOW)), (0,))])
    assert not given.covers_inputs([(exactly((-4, 4)), (3,)), (exactly((0, 0)), (ABOVE,))])
    assert given.covers_inputs([(exactly((-4, 4)), (3,))])
    assert model(states={"x": (0, "pi")}).share(F(1)) < 1 / ABOVE
    assert model(states={"x": (0, "pi")}).share(F(1), upward=True) > 1 / BELOW


def test_inputs_agree_with_a_count_of_points():
    rng, allowed = random.Random(0), set(product([0, 2, 6], range(5)))
    given = model(inputs={"u": {0, 2, 6}, "v": (0, 4)})
    grid = list(product(range(-1, 8), repeat=2))
    assert {point for point in grid if given.admits(point)} == allowed

    def held(boxes):
        return {
            p for p in grid for box in boxes if all(a <= v <= b for (a, b), v in zip(box, p, strict=True))
        }

    assert given.within_inputs(exactly((3, 5), (0, 4))) is None
    covering = 0
    for _ in range(100):
        boxes = [
            (sorted(rng.choices([-1, 0, 1, 2, 3, 6, 7], k=2)), rng.choice([(0, 4), (0, 4), (-2, 2), (4, 6)]))
            for _ in range(rng.randint(1, 6))
        ]
        covering += (covers := given.covers_inputs([(box, ()) for box in boxes]))
        assert covers == (allowed <= held(boxes))
        assert held(list(given.listed_parts(boxes[0]))) == held(boxes[:1]) & allowed
    assert covering > 5


def test_with_no_inputs_an_escape_still_needs_a_case():
    given = Model(problem({"x": (0, 1)}, ["x"]))
    assert given.covers_inputs([((), ())])
    assert not given.covers_inputs([])


def test_an_axis_left_out_of_a_box_covers_the_true_range():
    near = 10**40 * BELOW
    given = model(states={"x": (0, "1e40*pi")}, include=[{}], exclude=[{"x": (0, 1)}])
    assert not given.region.excludes(closed(exactly((near, near))))


def test_names_and_lines_of_every_kind():
    given = Model(edited(halving(disturbances={"w": (0, 1)}, start=[{}])["problem"], "name", "A"))
    assert (given.state_names, given.input_names, given.disturbance_names) == (["x"], ["u"], ["w"])
    assert {"problem 'A'", "disturbance w in [0, 1]", "start everything"} <= set(str(given).split("\n"))


def test_inputs_print_in_their_order():
    assert "input u in [0, 1]\ninput v in {2}" in str(model(inputs={"u": (0, 1), "v": {2}}))
