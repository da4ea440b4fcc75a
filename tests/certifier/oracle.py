"""Values by FLINT, which shares nothing with the certifier, and random questions to put to both."""

import re
from fractions import Fraction
from functools import cache, partial
from itertools import product

import flint
from flint import arb, fmpq


def exact(value):
    return fmpq(*Fraction(value).as_integer_ratio())


@cache
def _compiled(expression):
    source = re.sub(r"(?<![\w.])[\d.]+(e-?\d+)?", r"N('\g<0>')", expression).replace("^", "**")
    return compile(re.sub(r"\*\*N\('(\d+)'\)", r"**\1", source), "expression", "eval")


def evaluate(expression, values):
    """The value: a rational, a ball of 600 bits, or None where it is undefined."""
    with flint.ctx.workprec(600):
        scope = SCOPE | {"pi": arb.pi()} | {name: exact(v) for name, v in values.items()}
        try:
            result = eval(_compiled(expression), scope)
        except ArithmeticError:
            return None
    return result if isinstance(result, fmpq) or result.is_finite() else None


def _function(name, x):
    if not (value := getattr(arb(x), name)()).is_finite():
        raise ArithmeticError
    return value


FUNCTIONS = "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"
SCOPE = {name: partial(_function, name) for name in FUNCTIONS} | {"N": cache(exact)}


def ends(value):
    """Rational bounds on a result of `evaluate`."""
    if isinstance(value, fmpq):
        return (Fraction(int(value.p), int(value.q)),) * 2
    middle, radius = (
        int(m) * Fraction(2) ** int(e) for m, e in (value.mid().man_exp(), value.rad().man_exp())
    )
    return middle - radius, middle + radius


def may_hold(interval, value):
    """Whether an interval holds the value, as far as 600 bits can tell."""
    lo, hi = ends(value)
    return interval[0] <= hi and lo <= interval[1]


def leaves(document, example):
    """Whether a counterexample's next state really is undefined, or outside the inner claim's boxes."""
    model, claim = document["problem"], document["claims"][0]
    names = [entry["name"] for key in ("states", "inputs", "disturbances") for entry in model[key]]
    values = dict(zip(names, example.state + example.input + example.disturbance, strict=True))
    axes = [[Fraction(value) for value in axis] for axis in claim["coordinates"]]
    boxes = [
        [(axis[row[2 * k]], axis[row[2 * k + 1]]) for k, axis in enumerate(axes)] for row in claim["boxes"]
    ]
    offset = example.offset or [0] * len(axes)
    assert any(all(lo <= x <= hi for (lo, hi), x in zip(box, example.state, strict=True)) for box in boxes)
    assert max(map(abs, offset)) <= Fraction(claim["margin"])
    for entry in model["inputs"] + model["disturbances"]:
        if "range" in entry:
            lo, hi = (ends(evaluate(end, {})) for end in entry["range"])
            assert lo[1] <= values[entry["name"]] <= hi[0]
    image = [evaluate(state["next"], values) for state in model["states"]]
    return any(y is None for y in image) or not any(
        all(may_hold((lo - e, hi - e), y) for (lo, hi), y, e in zip(box, image, offset, strict=True))
        for box in boxes
    )


def random_expression(rng, depth, names="xy"):
    if not depth:
        return rng.choice([*names, *names, f"({rng.randint(-9, 9)}/{rng.choice([1, 3, 7])})"])
    a, b = (random_expression(rng, rng.randrange(depth), names) for _ in "ab")
    return rng.choice(
        [
            *(f"({a} {operator} {b})" for operator in "+-**/"),
            *(f"({a})^{rng.randint(0, 5)}", f"exp({a}/9)^sin({b})"),
            *(f"abs({a})", f"min({a}, {b})", f"max({a}, {b}, 1/3)"),
            *(f"{name}({a}/3)" for name in rng.sample(FUNCTIONS, 4)),
        ]
    )


def samples(rng, box):
    """The corners of a box, its centre, and a random point."""
    shares = Fraction(1, 2), Fraction(rng.randint(1, 96), 97)
    return [*product(*map(set, box)), *(tuple(lo + (hi - lo) * t for lo, hi in box) for t in shares)]


BELOW, ABOVE = ends(evaluate("pi", {}))  # closer to pi than the certifier can tell
