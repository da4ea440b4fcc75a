"""Small problems whose invariant sets are known on paper."""

from fractions import Fraction

from rigorcis.auditor.readers import GridOptions, read
from rigorcis.model import loads


def system(states, dynamics, inputs=None, disturbances=None, region=""):
    """Each table is a dict from names to TOML values, or to expressions."""
    tables = {"states": states, "inputs": inputs or {}, "disturbances": disturbances or {}}
    lines = []
    for title, table in tables.items():
        lines += [f"[{title}]"] * bool(table) + [f'"{name}" = {value}' for name, value in table.items()]
    lines += ["[dynamics]", *(f'"{name}" = "{text}"' for name, text in zip(states, dynamics, strict=True))]
    return loads("\n".join([*lines, *(["[region]", region] if region else [])]))


def doubling(**tables):
    """x+ = 2x + u with |u| ≤ 1. The largest invariant set is [-1, 1]."""
    return system({"x": [-4, 4]}, ["2*x + u"], **{"inputs": {"u": [-1, 1]}, **tables})


def plane():
    """Doubling in x and halving in y. The largest invariant set is [-1, 1] × [-2, 2]."""
    return system({"x": [-4, 4], "y": [-2, 2]}, ["2*x + u", "y/2"], {"u": [-1, 1]})


def box(*ends):
    values = [Fraction(end) for end in ends]
    return tuple(zip(values[::2], values[1::2], strict=True))


def reading(source, problem=None, **options):
    return read(source, problem or plane(), GridOptions(**options))[0]


def entries(claimed):
    """Each box with the list of its input boxes, or with None."""
    return [
        (each, None if choice < 0 else [part.bounds for part in claimed.input_sets[choice]])
        for each, choice in zip(claimed.boxes, claimed.choice, strict=True)
    ]
