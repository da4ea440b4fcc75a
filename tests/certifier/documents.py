"""Certificates written as plain data."""

import json
from fractions import Fraction
from itertools import pairwise, product

from rigorcis.certifier.expressions import Parsed, Parser, apply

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


def parsed(text, names="xy"):
    scope = {name: Parsed(apply("variable", integer=k)) for k, name in enumerate(names)}
    return Parser(text, scope).parse().expression


def exactly(*sides):
    """A box of fractions."""
    return tuple((Fraction(lo), Fraction(hi)) for lo, hi in sides)


def halving(**changes):
    """A small true certificate of x+ = x/2 + u on [-1, 1]. Keywords replace arguments of `problem`."""
    given = {"states": {"x": (-4, 4)}, "dynamics": ["x/2 + u"], "inputs": {"u": (-1, 1)}} | changes
    return certificate(problem(**given), inner([[(-1, 1)]], [[(0, 0)]]))


def edited(document, path, value):
    """A copy with the value at a path such as "claims.0.margin". The value ... removes the entry."""
    result = place = json.loads(json.dumps(document))
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        place = place[step]
    if value is ...:
        del place[last]
    else:
        place[last] = value
    return result
