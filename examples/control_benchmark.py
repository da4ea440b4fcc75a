"""Measure queries, the filter, the C export and certificate files, in CPU time.

    python examples/control_benchmark.py [CERT ...]

Without certificates it solves three bundled problems. It needs a C compiler, `cc`.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from filter_campaign import MARGIN, PROBLEMS, STRICT

import rigorcis

STATES = 1_000_000
SOLVED = {"van_der_pol": "0.002", "obstacles": "0.01", "triple_integrator": "0.02"}

TIMER = """
#include <stdio.h>
#include <time.h>
int rigorcis_filter(const double *state, const double *wanted, double *input);
static double states[COUNT][STATES];
int main(void)
{
    double wanted[8] = {1e6, 1e6, 1e6, 1e6, 1e6, 1e6, 1e6, 1e6}, input[8];
    size_t k, count = fread(states, sizeof states[0], COUNT, stdin), found = 0;
    clock_t start = clock();
    for (k = 0; k < count; k++)
        found += (size_t)rigorcis_filter(states[k], wanted, input);
    printf("%g", (double)(clock() - start) / CLOCKS_PER_SEC / (double)count);
    return found != count;
}
"""


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def seconds_in_c(certificate, states, folder):
    """The mean time of a lookup, for states that are all safe."""
    rigorcis.export(certificate, folder / "filter.c")
    (folder / "timer.c").write_text(TIMER)
    sizes = [f"-DCOUNT={len(states)}", f"-DSTATES={states.shape[1]}"]
    subprocess.run(["cc", *STRICT, "-c", "filter.c"], cwd=folder, check=True)
    subprocess.run(["cc", *STRICT, *sizes, "-o", "timer", "timer.c", "filter.o"], cwd=folder, check=True)
    return float(subprocess.check_output([folder / "timer"], input=states.tobytes()))


def measure(name, certificate, folder):
    safe_set, problem = rigorcis.SafeSet(certificate), certificate.problem
    _, writing = timed(certificate.save, folder / "set.json")
    _, reading = timed(rigorcis.Certificate.read, folder / "set.json")
    lo, hi = np.array([state.outer for state in problem.states], dtype=float).T
    states = np.random.default_rng(0).uniform(lo, hi, (STATES, len(lo)))
    verdicts, querying = timed(safe_set.query_many, states)
    safe, wanted = states[verdicts == "safe"], [1e6] * len(problem.inputs)

    def per_step(count, **options):
        _, seconds = timed(lambda: [safe_set.filter(state, wanted, **options) for state in safe[:count]])
        return seconds / len(safe[:count])

    stored, widest = per_step(20_000), per_step(100, least_restrictive=True)
    print(
        f"{name:20}{len(certificate.inner.boxes):8,}{writing * 1e3:7.0f} ms{reading * 1e3:6.0f} ms"
        f"{querying:10.2f} s{stored * 1e6:6.0f} µs{widest * 1e3:16.1f} ms"
        f"{seconds_in_c(certificate, safe, folder) * 1e6:7.2f} µs",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("certificates", nargs="*", type=Path, metavar="CERT")
    args = parser.parse_args()
    given = ((path.stem, rigorcis.Certificate.read(path)) for path in args.certificates)
    solved = (
        (name, rigorcis.solve(PROBLEMS / f"{name}.toml", eps=eps, margin=MARGIN, outer=True).certificate)
        for name, eps in SOLVED.items()
    )
    print(f"{'':20}   boxes     write     read  10^6 states   filter  least restrictive         C")
    with tempfile.TemporaryDirectory() as folder:
        for name, certificate in given if args.certificates else solved:
            measure(name, certificate, Path(folder))


if __name__ == "__main__":
    main()
