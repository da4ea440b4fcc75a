"""Measure `rigorcis audit`, start-up included, in CPU seconds on one core.

    python examples/audit_benchmark.py large      100,000 boxes in doubles, from sound and flawed results
    python examples/audit_benchmark.py exports    the CSV export of each bundled plane problem

Each set is audited with its input columns and without them. The status is 1 if a verdict is not as expected.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import float_solver
import numpy as np

import rigorcis

PROBLEMS = Path(str(files("rigorcis") / "problems"))
BOXES = 100_000


def measure(label, problem, table, expected):
    """Audit the table whole, and then only its columns of states. Returns whether both came out right."""
    bare = table.with_name("bare.csv")
    width = 2 * len(rigorcis.load(problem).states)
    bare.write_text("".join(",".join(row.split(",")[:width]) + "\n" for row in table.read_text().split()))
    verdicts = []
    for inputs, path in (("listed", table), ("sought", bare)):
        command = [sys.executable, "-m", "rigorcis", "audit", problem, path, "--json", "--jobs", "1"]
        before = os.times()
        result = json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)
        after = os.times()
        seconds = after.children_user + after.children_system - before.children_user - before.children_system
        verdicts.append(result["verdict"])
        print(
            f"{label:<28} inputs {inputs} {result['boxes']:>8,} boxes {seconds:6.1f} s  {result['verdict']}, "
            f"{result['failing']:,} failing, {result['undecided']:,} undecided",
            flush=True,
        )
    return verdicts == [expected] * 2


def exports(table, names, **options):
    for problem in sorted(PROBLEMS.glob("*.toml")):
        if problem.stem in names if names else len(rigorcis.load(problem).states) == 2:
            rigorcis.export(rigorcis.solve(problem, progress=False, **options), table, format="csv")
            yield measure(problem.stem, problem, table, "certified")


def scattered(rows, random):
    """The same set and inputs in BOXES boxes, cut at random places so that they lie on no lattice."""
    while len(rows) < BOXES:
        areas = (rows[:, 1] - rows[:, 0]) * (rows[:, 3] - rows[:, 2])
        chosen = np.argsort(-areas)[: min(len(rows) // 4 + 1, BOXES - len(rows))]
        second = rows[chosen]
        lo = 2 * (second[:, 3] - second[:, 2] > second[:, 1] - second[:, 0])
        each = np.arange(len(chosen))
        cuts = second[each, lo] + (second[each, lo + 1] - second[each, lo]) * random.uniform(
            0.3, 0.7, len(lo)
        )
        rows[chosen, lo + 1] = second[each, lo] = cuts
        rows = np.concatenate([rows, second])
    return rows


def large(table):
    problem, random = PROBLEMS / "van_der_pol.toml", np.random.default_rng(0)
    rigorcis.export(rigorcis.solve(problem, eps="0.004", progress=False), table.with_suffix(".npz"))
    with np.load(table.with_suffix(".npz")) as arrays:
        states = np.stack([arrays["lo"], arrays["hi"]], axis=2)[arrays["input_box"]].reshape(-1, 4)
        sound = scattered(np.hstack([states, arrays["input_lo"], arrays["input_hi"]]), random)
    noisy = sound * (1 + 2.0**-52 * random.integers(-2, 3, sound.shape))
    noisy = np.sort(noisy.reshape(-1, 2)).reshape(sound.shape)  # A single input must not get lo above hi.
    for label, rows, expected in (
        ("on no lattice", sound, "certified"),
        ("with noise in every number", noisy, "certified"),
        ("from the float solver", float_solver.solve(cells=340), "refuted"),
    ):
        float_solver.write(table, rows)
        yield measure(label, problem, table, expected)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["large", "exports"])
    parser.add_argument("problems", nargs="*", help="for exports (default: all with two states)")
    parser.add_argument("--eps", help="for exports, as in solve")
    parser.add_argument("--method", help="for exports, as in solve")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "boxes.csv")
        options = {"eps": args.eps, "method": args.method}
        passed = list(large(table) if args.part == "large" else exports(table, args.problems, **options))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
