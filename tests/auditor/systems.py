"""Small problems whose invariant sets are known on paper."""

from fractions import Fraction
from functools import cache

import rigorcis
from rigorcis.auditor.readers import GridOptions, read
from rigorcis.model import loads

WIDE = {"x": [-4, 4], "y": [-4, 4]}
SIDES = [[1, 1], [1, -1], [-1, 1], [-1, -1]]


def system(states, dynamics, inputs=None, disturbances=None, region=""):
    """Each table is a dict from names to TOML values, or to expressions."""
    tables = {"states": states, "inputs": inputs or {}, "disturbances": disturbances or {}}
    lines = []
    for title, table in tables.items():
        lines += [f"[{title}]"] * bool(table) + [f'"{name}" = {value}' for name, value in table.items()]
    lines += ["[dynamics]", *(f'"{name}" = "{text}"' for name, text in zip(states, dynamics, strict=True))]
    return loads("\n".join([*lines, *(["[region]", region] if region else [])]))


def doubling(dynamics="2*x + u", **tables):
    """x+ = 2x + u with |u| ≤ 1. The largest invariant set is [-1, 1]."""
    return system({"x": [-4, 4]}, [dynamics], **{"inputs": {"u": [-1, 1]}, **tables})


@cache
def plane():
    """Doubling in x and halving in y. The largest invariant set is [-1, 1] × [-2, 2]."""
    return system({"x": [-4, 4], "y": [-2, 2]}, ["2*x + u", "y/2"], {"u": [-1, 1]})


def spreading(**tables):
    """Without a disturbance, the diamonds up to radius 1 are invariant."""
    w = " + w" * ("disturbances" in tables)
    return system(WIDE, [f"2*x + u{w}", "2*y + v"], {"u": [-1, 1], "v": [-1, 1]}, **tables)


def diamond(radius):
    return {"A": SIDES, "b": [radius] * 4}


def box(*ends):
    values = [Fraction(end) for end in ends]
    return tuple(zip(values[::2], values[1::2], strict=True))


def reading(source, problem=None, names=None, **options):
    return read(source, problem or plane(), GridOptions(**options), names or {})[0]


def entries(claimed):
    """Each box with the list of its input boxes, or with None."""
    return [
        (each, None if choice < 0 else [part.bounds for part in claimed.input_sets[choice]])
        for each, choice in zip(claimed.boxes, claimed.choice, strict=True)
    ]


def audit(problem, source, **options):
    return rigorcis.audit(problem, source, **{"jobs": 1, "progress": False, **options})


def table(folder, problem, rows):
    """A box CSV. Each row is the ends of a box, and perhaps of an input box."""
    variables = (problem.states + problem.inputs)[: len(rows[0]) // 2]
    header = [f"{variable.name}_{end}" for variable in variables for end in ("lo", "hi")]
    path = folder / "boxes.csv"
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))
    return path


def holds(boxes, state):
    return any(all(lo <= x <= hi for x, (lo, hi) in zip(state, each, strict=True)) for each in boxes)
