"""Certificates written as plain data, and an evaluator that shares nothing with the certifier."""

import re
from fractions import Fraction
from itertools import pairwise, product

import flint
from flint import arb, fmpq

TINY = Fraction(1, 10**30)


def texts(value):
    """The same nest of lists and objects, with every number as a string."""
    if isinstance(value, dict):
        return {key: texts(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [texts(entry) for entry in value]
    return None if value is None else str(value)


def problem(states, dynamics, inputs=None, disturbances=None, parameters=None, **region):
    """An input given as a set is a list of values."""
    return texts(
        {
            "name": None,
            "parameters": [{"name": name, "value": value} for name, value in (parameters or {}).items()],
            "states": [
                {"name": x, "range": states[x], "next": f} for x, f in zip(states, dynamics, strict=True)
            ],
            "inputs": [
                {"name": u, "values": sorted(given)}
                if isinstance(given, set)
                else {"name": u, "range": given}
                for u, given in (inputs or {}).items()
            ],
            "disturbances": [{"name": w, "range": given} for w, given in (disturbances or {}).items()],
            "region": {"include": None, "exclude": [], "constraints": [], "start": []} | region,
        }
    )


def _indexed(boxes, n):
    axes = [sorted({Fraction(end) for box in boxes for end in box[k]}) for k in range(n)]
    places = [{value: i for i, value in enumerate(axis)} for axis in axes]
    return texts(axes), [[places[k][Fraction(end)] for k in range(n) for end in box[k]] for box in boxes]


def inner(boxes, inputs=None, margin=0, n=None):
    """Each box's entry of `inputs` is a box of inputs, or {"union": polytopes} as the format has them."""
    coordinates, rows = _indexed(boxes, n or len(boxes[0]))
    sets = [v["union"] if isinstance(v, dict) else [{"box": v}] for v in inputs or [[]] * len(boxes)]
    return {
        "kind": "inner",
        "margin": str(margin),
        "coordinates": coordinates,
        "input_sets": texts(sets),
        "boxes": [[*row, k] for k, row in enumerate(rows)],
    }


def outer(kept, doomed, n=1):
    """Each doomed entry is (box, rank, cases), and each case is (input box, disturbance)."""
    coordinates, rows = _indexed([*kept, *(box for box, _, _ in doomed)], n)
    return {
        "kind": "outer",
        "coordinates": coordinates,
        "boxes": rows[: len(kept)],
        "escapes": texts([[{"input": u, "disturbance": w} for u, w in cases] for _, _, cases in doomed]),
        "doomed": [[*row, doomed[k][1], k] for k, row in enumerate(rows[len(kept) :])],
    }


def polytope(rows, vertices):
    entries = [{"state": state, "input": control} for state, control in vertices]
    return {"kind": "polytope", "rows": texts(rows), "vertices": texts(entries)}


def certificate(model, *claims):
    return {"format": "rigorcis-certificate", "version": 1, "problem": model, "claims": list(claims)}


def grid(box, counts):
    cuts = [
        [lo + Fraction(hi - lo) * k / c for k in range(c + 1)]
        for (lo, hi), c in zip(box, counts, strict=True)
    ]
    return [list(cell) for cell in product(*map(pairwise, cuts))]


def exact(value):
    return fmpq(*Fraction(value).as_integer_ratio())


def evaluate(expression, values):
    """The value by FLINT: a rational, a ball of 600 bits, or None where it is undefined."""
    scope = {name: lambda x, name=name: getattr(arb(x), name)() for name in FUNCTIONS}
    scope |= {"N": exact, "min": min, "max": max, "abs": abs}
    source = re.sub(r"(?<![\w.])[\d.]+(e-?\d+)?", r"N('\g<0>')", expression).replace("^", "**")
    source = re.sub(r"\*\*N\('(\d+)'\)", r"**\1", source)
    with flint.ctx.workprec(600):
        try:
            result = eval(source, scope | {"pi": arb.pi()} | {name: exact(v) for name, v in values.items()})
        except ZeroDivisionError:
            return None
    return result if isinstance(result, fmpq) or result.is_finite() else None


FUNCTIONS = "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"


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
