"""Try to drive each plane problem out of its certified set, through the filter in Python and in C.

    python examples/filter_campaign.py [--steps N] [--cells N] [PROBLEM ...]

The wanted input and the disturbance are corners of U and W, and where they can be, a pair that would leave
the set. Each episode of 100 steps starts from a corner of a random box. The plant is simulated in doubles, so
the sets are solved with a small margin. It needs a C compiler, `cc`. The status is 1 if any state leaves.
"""

import argparse
import ctypes
import itertools
import math
import subprocess
import sys
import tempfile
from functools import reduce
from pathlib import Path

import numpy as np

import rigorcis
from rigorcis.model import Call, Power, Product, Quotient, Sum, Var

PROBLEMS = Path(__file__).resolve().parent / "problems"
MARGIN = "1e-9"
NUMPY_NAMES = {"min": "minimum", "max": "maximum", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
STRICT = ["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", "-pedantic"]


def compiled_filter(certificate, folder, flags=(), check=True):
    """The C export as a function of a state and a wanted input. It returns the input, or None for 0."""
    source, library = Path(folder, "filter.c"), Path(tempfile.mkdtemp(dir=folder), "filter.so")
    rigorcis.export(certificate, source, check=check)
    subprocess.run(["cc", *STRICT, *flags, "-shared", "-fPIC", "-o", library, source], check=True)
    function = ctypes.CDLL(str(library)).rigorcis_filter

    def call(state, wanted):
        doubles = (ctypes.c_double * len(wanted))(*wanted)
        return list(doubles) if function((ctypes.c_double * len(state))(*state), doubles, doubles) else None

    return call


def in_floats(expr):
    """An expression as a function of a dict of floats or arrays."""
    parts = [in_floats(child) for child in expr.children]
    match expr:
        case Var(name):
            return lambda values: values[name]
        case Sum(constant, terms):
            start, pairs = (
                float(constant),
                [(float(a), part) for (a, _), part in zip(terms, parts, strict=True)],
            )
            return lambda values: sum([a * part(values) for a, part in pairs], start)
        case Product():
            return lambda values: parts[0](values) * parts[1](values)
        case Quotient():
            return lambda values: parts[0](values) / parts[1](values)
        case Power(_, exponent):
            return lambda values: parts[0](values) ** exponent
        case Call(name):
            function = getattr(np, NUMPY_NAMES.get(name, name))
            if len(parts) == 1:
                return lambda values: function(parts[0](values))
            return lambda values: reduce(function, [part(values) for part in parts])
    return lambda _: math.pi


def plant(problem):
    """The dynamics in doubles, as a function of x, u and w. Each is a vector, or an array of rows."""
    names = [variable.name for variable in problem.states + problem.inputs + problem.disturbances]
    rows = [in_floats(row) for row in problem.dynamics]

    def step(x, u, w):
        values = dict(zip(names, [*np.transpose(x), *np.transpose(u), *np.transpose(w)], strict=True))
        return np.transpose(np.broadcast_arrays(*(row(values) for row in rows)))

    return step


def corners(variables):
    return list(itertools.product(*(map(float, variable.inner) for variable in variables)))


def attack(safe_set, safety_filter, steps, length=100):
    """The number of steps that left the set, and the number in which the unfiltered input would have.

    Episodes of this length run side by side, one in each row of the arrays.
    """
    problem, boxes = safe_set.certificate.problem, safe_set.arrays()
    step, inputs = plant(problem), np.array(corners(problem.inputs))
    rng, episodes = np.random.default_rng(0), math.ceil(steps / length)
    rows = rng.integers(len(boxes["lo"]), size=episodes)
    lo, hi = boxes["lo"][rows], boxes["hi"][rows]
    states = starts = np.where(rng.random(lo.shape) < 0.5, lo, hi)
    pushes, gusts = rng.choice(inputs, episodes), np.array(corners(problem.disturbances))
    pairs = list(itertools.product(inputs, gusts))

    def stays(following):
        return safe_set.query_many(following) == "safe"

    left = saved = 0
    for _ in range(length):
        wanted, gust, fatal = pushes.copy(), rng.choice(gusts, episodes), np.zeros(episodes, dtype=bool)
        for (u, w), leaves in zip(pairs, ~stays([step(states, u, w) for u, w in pairs]), strict=True):
            wanted[leaves], gust[leaves], fatal[leaves] = u, w, True
        applied = np.array(
            [safety_filter(x, u) for x, u in zip(states.tolist(), wanted.tolist(), strict=True)]
        )
        states = step(states, applied, gust)
        kept = stays(states)
        left, saved = left + int((~kept).sum()), saved + int((kept & fatal).sum())
        states = np.where(kept[:, None], states, starts)
    return left, saved


def resolution(problem, cells):
    """The eps that gives this many cells along each side of the bounding box."""
    return [(state.outer[1] - state.outer[0]) / cells for state in problem.states]


def campaign(path, steps, cells, length=100):
    """For the Python filter and then the C filter, what `attack` counts."""
    problem = rigorcis.load(path)
    result = rigorcis.solve(problem, eps=resolution(problem, cells), margin=MARGIN)
    safe_set = rigorcis.SafeSet(result)
    with tempfile.TemporaryDirectory() as folder:
        filters = [lambda x, u: safe_set.filter(x, u).tolist(), compiled_filter(result, folder)]
        return [attack(safe_set, safety_filter, steps, length) for safety_filter in filters]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", type=Path, help="default: every bundled plane problem")
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--cells", type=int, default=256, help="along each side of the bounding box")
    args = parser.parse_args()
    bundled = (path for path in sorted(PROBLEMS.glob("*.toml")) if len(rigorcis.load(path).states) == 2)
    print(f"{args.steps:,} steps each. Saved: the wanted input would have left the set.")
    print(f"{'':20}{'Python: left':>14}{'saved':>9}{'C: left':>12}{'saved':>9}")
    escapes = 0
    for path in args.problems or bundled:
        (left, saved), (c_left, c_saved) = campaign(path, args.steps, args.cells)
        print(f"{path.stem:20}{left:14,}{saved:9,}{c_left:12,}{c_saved:9,}", flush=True)
        escapes += left + c_left
    return 1 if escapes else 0


if __name__ == "__main__":
    sys.exit(main())
