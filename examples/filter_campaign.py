"""Try to drive each plane problem out of its certified set, through the filter in Python and in C.

    python examples/filter_campaign.py [--steps N] [PROBLEM ...]

The controller wants a corner of U, and prefers one that would leave the set. The disturbance is a corner of
W. Every 100 steps the run starts again from a corner of a random box. The plant is simulated in doubles, so
the sets are solved with a small margin. It needs a C compiler, `cc`. The status is 1 if any state leaves.
"""

import argparse
import ctypes
import itertools
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import rigorcis
from rigorcis.model import Call, Power, Product, Quotient, Sum, Var

PROBLEMS = Path(__file__).resolve().parent / "problems"
MARGIN = "1e-9"
EPISODE = 100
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
    """An expression as a function of a dict of floats."""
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
            function = {"abs": abs, "min": min, "max": max}.get(name) or getattr(math, name)
            return lambda values: function(*[part(values) for part in parts])
    return lambda _: math.pi


def plant(problem):
    """The dynamics in doubles, as a function of x, u and w."""
    names = [variable.name for variable in problem.states + problem.inputs + problem.disturbances]
    rows = [in_floats(row) for row in problem.dynamics]

    def step(x, u, w):
        values = dict(zip(names, [*x, *u, *w], strict=True))
        return [row(values) for row in rows]

    return step


def corners(variables):
    return list(itertools.product(*(map(float, variable.inner) for variable in variables)))


def attack(safe_set, safety_filter, steps):
    """The number of steps that left the set, and the number in which the unfiltered input would have."""
    problem, boxes = safe_set.certificate.problem, safe_set.arrays()
    step, inputs, gusts = plant(problem), corners(problem.inputs), corners(problem.disturbances)
    rng = random.Random(0)
    left = saved = 0
    state = None
    for count in range(steps):
        if state is None or count % EPISODE == 0:
            row = rng.randrange(len(boxes["lo"]))
            state = [float(rng.choice(side)) for side in zip(boxes["lo"][row], boxes["hi"][row], strict=True)]
            push, gust = rng.choice(inputs), rng.choice(gusts)
        fatal = next((u for u in inputs if step(state, u, gust) not in safe_set), None)
        state = step(state, safety_filter(state, push if fatal is None else fatal), gust)
        if state in safe_set:
            saved += fatal is not None
        else:
            left, state = left + 1, None
    return left, saved


def campaign(path, steps, eps=None):
    """For the Python filter and then the C filter, what `attack` counts."""
    result = rigorcis.solve(rigorcis.load(path), eps=eps, margin=MARGIN)
    safe_set = rigorcis.SafeSet(result)
    with tempfile.TemporaryDirectory() as folder:
        filters = [lambda x, u: safe_set.filter(x, u).tolist(), compiled_filter(result, folder)]
        return [attack(safe_set, safety_filter, steps) for safety_filter in filters]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", type=Path, help="default: every bundled plane problem")
    parser.add_argument("--steps", type=int, default=100_000)
    args = parser.parse_args()
    bundled = (path for path in sorted(PROBLEMS.glob("*.toml")) if len(rigorcis.load(path).states) == 2)
    print(f"{args.steps:,} steps each. Saved: the wanted input would have left the set.")
    print(f"{'':20}{'Python: left':>14}{'saved':>9}{'C: left':>12}{'saved':>9}")
    escapes = 0
    for path in args.problems or bundled:
        (left, saved), (c_left, c_saved) = campaign(path, args.steps)
        print(f"{path.stem:20}{left:14,}{saved:9,}{c_left:12,}{c_saved:9,}", flush=True)
        escapes += left + c_left
    return 1 if escapes else 0


if __name__ == "__main__":
    sys.exit(main())
