"""The model, the certifier's own parser, and Python's parser with Arb give a problem the same meaning.

The certifier is asked only for verdicts, on claims that are true exactly if it reads the problem as we do.
"""

import random
from contextlib import suppress
from fractions import Fraction

import pytest

from rigorcis.errors import InputError
from rigorcis.interval import DomainError
from rigorcis.model import Problem, bounds
from rigorcis.text import format_number
from tests.model import generate
from tests.model.helpers import Undecided, document, problem, true_value, verdict
from tests.model.test_parser import AT_A_LIMIT

CLOSE = Fraction(1, 10**9)
AMBIGUOUS = "two ways|product or a point|power of ten|decimal comma"


def probe(row, names, a, b, w, constraints=()):
    """A problem whose first two states stand still, while z takes the value of the row."""
    ends = [format_number(w)] * 2
    return Problem.from_document(
        document(parameters={names["a"]: a, names["b"]: b}, constraints=list(constraints))
        | {
            "states": [
                *({"name": names[v], "range": [-2, 2], "next": names[v]} for v in "xy"),
                {"name": "z", "range": ["-1e9", "1e9"], "next": row},
            ],
            "inputs": [{"name": names["u"], "range": [-2, 2]}],
            "disturbances": [{"name": names["w"], "range": ends}],
        }
    )


def spelt_both_ways(rng, row, w, constraints=()):
    """The probe as someone might write it, its names, and its parameters. It is None if it is refused."""
    a, b = generate.text(rng, depth=1), generate.text(rng, "a", depth=1)
    names = dict(zip("xyuwab", rng.sample(generate.NAMES, 6), strict=True))
    try:
        probe(row, {name: name for name in names}, a, b, w, constraints)
    except InputError:
        return None, names, {}
    row, spelt_a, spelt_b, *constraints = (generate.respelt(rng, t, names) for t in (row, a, b, *constraints))
    try:
        return probe(row, names, spelt_a, spelt_b, w, constraints), names, {"a": a, "b": b}
    except InputError as error:
        refusal = error
    with pytest.raises(InputError, match=AMBIGUOUS):
        raise refusal
    return None, names, {}


@pytest.mark.parametrize("seed", range(1))
def test_dynamics(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(60):
        point = {name: generate.number(rng) for name in "xyuw"}
        drift, gain = generate.text(rng, *"xywab"), generate.text(rng, *"xwb", depth=1)
        row = rng.choice(["{}", "{} + u * ({})", "{} - (u + x)**1 / ({})"]).format(drift, gain)
        read, names, parameters = spelt_both_ways(rng, row, point["w"])
        if read is None:
            continue
        at = {names[name]: (value, value) for name, value in point.items()}
        state, control = [at[names[name]] for name in "xy"], [at[names["u"]]]
        try:
            lo, hi = bounds(read.dynamics[2], at)
        except DomainError as error:
            if error.certain:
                assert verdict(read, [*state, (-(10**9), 10**9)], control) != "certified", row
            continue
        if max(-lo, hi) > 10**4 or hi - lo > CLOSE:
            continue
        split = bounds(read.drift[2], at)[0] + bounds(read.gains[2][0], at)[0] * point["u"]
        assert abs(split - lo) < CLOSE, row
        near = round(lo / CLOSE) * CLOSE
        assert verdict(read, [*state, (near - 2 * CLOSE, near + 2 * CLOSE)], control) == "certified", row
        with suppress(Undecided):
            below, above = true_value(row, **point, **parameters)
            assert max(lo, below) <= min(hi, above), row
            compared += 1
    assert compared > 20


@pytest.mark.parametrize("seed", range(1))
def test_constraints(seed):
    rng, seen = random.Random(seed), set()
    for _ in range(60):
        point = {name: generate.number(rng) for name in "xy"}
        left, right = (generate.text(rng, *"xyab", depth=2) for _ in range(2))
        constraint = rng.choice([f"{left} <= {right}", f"{right} >= {left}"])
        read, _, parameters = spelt_both_ways(rng, "z", Fraction(0), [constraint])
        if read is None:
            continue
        box = tuple((value, value) for value in (*point.values(), Fraction(0)))
        inside, outside = read.region.provably_inside(box), read.region.provably_outside(box)
        if outside:
            assert verdict(read, box) != "certified", constraint
        with suppress(Undecided):
            below, above = true_value(f"({right}) - ({left})", **point, **parameters)
            assert not (inside and above < 0), constraint
            if (inside and below > CLOSE) or (outside and above < -CLOSE):
                assert verdict(read, box) == ("certified" if inside else "refuted"), constraint
                seen.add(inside)
    assert seen == {True, False}


@pytest.mark.parametrize("seed", range(1))
def test_the_inner_range_of_any_bounds_is_inside_for_the_certifier(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(60):
        ends = [generate.text(rng, depth=2) for _ in range(2)]
        for lo, hi in ends, ends[::-1]:
            parts = {
                "states": [{"name": "x", "range": [lo, hi], "next": "x"}],
                "inputs": [{"name": "u", "range": [lo, hi]}],
            }
            try:
                read = Problem.from_document(document() | parts)
            except InputError:
                continue
            (x,), (u,) = read.states, read.inputs
            assert verdict(read, [x.inner], [u.inner]) == "certified", ends
            if x.inner != x.outer:
                assert verdict(read, [x.outer], [u.inner]) != "certified", ends
            compared += 1
    assert compared > 20


@pytest.mark.parametrize("seed", range(1))
def test_boxes_of_the_region(seed):
    rng, seen = random.Random(seed), set()
    ends = ["-3", "-2", "-pi/2", "-1", "0", "1", "sqrt(2)", "2", "3"]

    def boxes():
        return [
            {
                name: sorted(rng.sample(ends, 2), key=ends.index)
                for name in rng.sample("xy", rng.randint(1, 2))
            }
            for _ in range(rng.randint(0, 3))
        ]

    for _ in range(60):
        still = [{"name": name, "range": [-2, 2], "next": name} for name in "xy"]
        read = Problem.from_document(document(include=boxes() or None, exclude=boxes()) | {"states": still})
        corner = [Fraction(rng.randint(-4, 4), 2) for _ in "xy"]
        box = tuple((lo, lo + Fraction(rng.randint(0, 1), 2)) for lo in corner)
        inside = read.region.provably_inside(box)
        # Irrational faces of two boxes may coincide, which no rounding can show.
        if inside or read.region.provably_outside(box):
            assert verdict(read, box) == ("certified" if inside else "refuted"), read.to_toml()
            seen.add(inside)
    assert seen == {True, False}


@pytest.mark.parametrize("case", AT_A_LIMIT)
@pytest.mark.slow
def test_the_certifier_reaches_the_same_limits(case):
    text, parameters, _ = AT_A_LIMIT[case]
    assert verdict(problem(text, parameters=parameters)) == "empty"


@pytest.mark.parametrize(
    "constant",
    [
        "exp(11356)",
        "exp(-1e9)",
        "tanh(1e1000)",
        "sin(1e1000)",
        "1/sinh(1e-50)",
        "log(tanh(1e-50))",
        "1/atan(1e-900)",
        "1/asin(1e-900)",
        "1/log(1 + 1e-30)",
        "sqrt(cos(0) - 1)",
        "sqrt(cosh(1e-50) - 1)",
        "sqrt(acos(1))",
        "asin(sin(pi/2))",
        "acos(tanh(1e9))",
        "sqrt(1 - exp(-1e-50))",
        "0^0.5",
        "0^0",
    ],
)
def test_constants_at_the_edge_of_their_domain(constant):
    assert verdict(problem("a*x", parameters={"a": constant})) == "empty"
