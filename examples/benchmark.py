"""Measure the fast engine on the bundled problems, and against ROCS.

    python examples/benchmark.py [peer] [reference] [default] [targets]

Each figure is of a whole `rigorcis solve` process on one core, with the kernel already compiled. Use a
quiet Linux or macOS machine. All four tables take about ten minutes.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

import rigorcis

PROBLEMS = Path(__file__).parent / "problems"

# ROCS at bf24839 (C++, -O3, one core, no check), with the few input samples at which it is fastest: eps,
# volume in percent, and CPU seconds on a machine where the yardstick took ROCS_YARDSTICK seconds.
ROCS = {
    "van_der_pol": ("0.0006", 87.2704, 6.0),
    "double_integrator": ("0.0006", 66.4350, 4.0),
    "two_inputs": ("0.0025", 28.6458, 66.2),
    "triple_integrator": ("0.018", 58.2377, 15.6),
}
ROCS_YARDSTICK = 2.4
YARDSTICK = "sum(i*i%7 for i in range(20_000_000))"

# Cells on each axis, and the inner and outer volumes that a model in floats reaches on them.
REFERENCE = [
    ("pendulum", (128, 32), 98.14, 100.0),
    ("double_integrator", (1024, 2048), 66.02, 67.68),
    ("van_der_pol", (512,) * 2, 85.93, 88.65),
    ("van_der_pol", (2048,) * 2, 87.02, 87.72),
    ("two_inputs", (512,) * 2, 27.20, 32.15),
    ("obstacles", (512,) * 2, 67.00, 73.08),
    ("population", (512,) * 2, 48.30, 57.23),
    ("cruise_control", (512,) * 2, 41.44, 43.79),
    ("jet_engine", (512,) * 2, 99.61, 99.66),
    ("dcdc", (512,) * 2, 92.60, 94.65),
    ("product", (512,) * 2, 99.22, 99.27),
    ("triple_integrator", (128,) * 3, 59.40, 70.51),
    ("lane_keeping", (32,) * 4, 56.53, None),
    ("planar_drone", (32,) * 4, 71.47, 85.98),
]

TARGETS = [
    ("pendulum", "--eps 0.001"),
    ("van_der_pol", "--gap 0.005"),
    ("van_der_pol", "--eps 0.001"),
    ("van_der_pol", "--eps 0.0001"),
]


@dataclass
class Run:
    answer: dict
    seconds: float
    megabytes: float

    def cells(self):
        shares = (self.answer[key] for key in ("fraction", "outer_fraction"))
        inner, outer = ("" if share is None else f"{100 * share:.2f}" for share in shares)
        cost = f"{self.seconds:.1f}", f"{self.answer['seconds']['check']:.1f}", f"{self.megabytes:.0f}"
        return self.answer["verdict"], inner, outer, f"{self.answer['boxes']:,}", *cost


COLUMNS = "Verdict", "Inner %", "Outer %", "Boxes", "CPU s", "Of that, check", "Peak MB"


def measure(*arguments):
    """The output, CPU seconds and peak megabytes of a Python process."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return (
        output,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
    )


def solve(name, *options, repeats=1):
    command = "-m", "rigorcis", "solve", PROBLEMS / f"{name}.toml", "--json", "--jobs", "1", *options
    outputs, seconds, megabytes = zip(*(measure(*command) for _ in range(repeats)), strict=True)
    return Run(json.loads(outputs[0]), median(seconds), max(megabytes))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def peer():
    heading("Problem", "eps", "Volume %", "ROCS's", "Boxes", "ROCS s", "Unchecked s", "Checked s", "Peak MB")
    yardsticks, ratios = [], []
    for name, (eps, volume, seconds) in ROCS.items():
        yardsticks.append(measure("-c", YARDSTICK)[1])
        theirs = seconds * yardsticks[-1] / ROCS_YARDSTICK
        runs = [solve(name, "--eps", eps, *options, repeats=3) for options in (["--no-check"], [])]
        answer = runs[1].answer
        assert answer["verdict"] == "certified"
        ratios.append([theirs / run.seconds for run in runs])
        times = (f"{run.seconds:.2f} ({theirs / run.seconds:.1f}×)" for run in runs)
        volumes = f"{100 * answer['fraction']:.4f}", f"{volume:.4f}"
        row(name, eps, *volumes, f"{answer['boxes']:,}", f"{theirs:.1f}", *times, f"{runs[1].megabytes:.0f}")
    unchecked, checked = map(geometric_mean, zip(*ratios, strict=True))
    print(f"\nFaster than ROCS, by geometric mean: {unchecked:.1f}× unchecked, {checked:.1f}× checked.")
    print(f"The yardstick took {min(yardsticks):.2f} to {max(yardsticks):.2f} s.")


def reference():
    heading("Problem", "Cells", *COLUMNS, "In floats")
    for name, counts, inner, outer in REFERENCE:
        spans = (hi - lo for lo, hi in (s.outer for s in rigorcis.load(PROBLEMS / f"{name}.toml").states))
        eps = ",".join(str(span / count) for span, count in zip(spans, counts, strict=True))
        size = f"{counts[0]}^{len(counts)}" if len(set(counts)) == 1 else " × ".join(map(str, counts))
        floats = " to ".join(f"{share:.2f}" for share in (inner, outer) if share)
        row(name, size, *solve(name, "--eps", eps, "--outer").cells(), floats)


def default():
    heading("Problem", *COLUMNS)
    for name in dict.fromkeys(name for name, *_ in REFERENCE):
        row(name, *solve(name).cells())


def targets():
    heading("Problem", "Options", *COLUMNS)
    for name, options in TARGETS:
        row(name, f"`{options}`", *solve(name, *options.split()).cells())


def main():
    tables = {table.__name__: table for table in (peer, reference, default, targets)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"some of: {', '.join(tables)}")
    wanted = parser.parse_args().tables or tables
    if unknown := set(wanted) - set(tables):
        parser.error(f"there is no table {min(unknown)}")
    start = time.perf_counter()
    solve("pendulum", "--eps", "0.01")
    print(f"The first run, which compiles the kernel if need be, took {time.perf_counter() - start:.1f} s.")
    for name in wanted:
        tables[name]()


if __name__ == "__main__":
    main()
