"""Measure how checking scales: from one core to several, and from a small certificate to a huge one.

    python examples/scaling.py [--boxes 100000 1000000] [--jobs 2] [CERT ...]

It solves van_der_pol, and halves the boxes of the result until there are as many as asked for. Each part
keeps its box's inputs, so the claim stays true and as tight. Certificates that you name are checked instead.
A check is a whole `rigorcis check` process, timed by the clock: use a quiet machine. Its memory is the peak
of the sum over its processes.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import psutil

import rigorcis
from rigorcis.certificate import Boxes

PROBLEM = Path(__file__).parent / "problems" / "van_der_pol.toml"
COPY = """
import json, sys, time, rigorcis
rigorcis.Certificate  # The first use imports it.
start = time.perf_counter()
certificate = rigorcis.Certificate.read(sys.argv[1])
read = time.perf_counter()
certificate.save(sys.argv[2])
print(json.dumps({"read": read - start, "write": time.perf_counter() - read}))
"""


def with_boxes(certificate, count):
    """The same set in `count` boxes. Its coordinates are dyadic, so doubles hold them exactly."""
    bounds, choice = certificate.inner.boxes.floats(), certificate.inner.choice
    while len(bounds) < count:
        rows = np.arange(min(len(bounds), count - len(bounds)))
        axes = np.diff(bounds[rows])[..., 0].argmax(axis=1)
        halves, middles = bounds[rows], bounds[rows, axes].mean(axis=1)
        bounds[rows, axes, 1] = halves[rows, axes, 0] = middles
        bounds, choice = np.concatenate([bounds, halves]), np.concatenate([choice, choice[rows]])
    tables = [np.unique(bounds[:, axis], return_inverse=True) for axis in range(bounds.shape[1])]
    coordinates = tuple(tuple(map(Fraction, values.tolist())) for values, _ in tables)
    indices = np.stack([places.reshape(-1, 2) for _, places in tables], axis=1)
    inner = replace(certificate.inner, boxes=Boxes(coordinates, indices), choice=choice)
    return replace(certificate, inner=inner)


def measured(*arguments):
    """Run Python. Returns the JSON that it prints, its seconds and its peak megabytes."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.5)  # Listing the children is costly enough to slow them down.
        if process.returncode:
            sys.exit(f"{arguments[-3:]} ended with status {process.returncode}")
        return json.loads(process.stdout.read()), time.perf_counter() - start, peak / 1e6


def measure(path, jobs, folder):
    copy, _, copy_peak = measured("-c", COPY, path, folder / "copy.json")
    check = "-m", "rigorcis", "check", path, "--json", "--jobs"
    (result, serial, serial_peak), (_, spread, spread_peak) = measured(*check, 1), measured(*check, jobs)
    boxes = result["boxes"]
    print(f"{boxes:,} inner boxes, {path.stat().st_size / 1e6:.1f} MB, {result['verdict']}")
    for step, seconds, peak, remark in (
        ("write", copy["write"], copy_peak, ""),
        ("read", copy["read"], copy_peak, ""),
        ("check, 1 job", serial, serial_peak, ""),
        (f"check, {jobs} jobs", spread, spread_peak, f"   {serial / spread:.2f} times as fast"),
    ):
        print(
            f"  {step:<15}{seconds:8.2f} s{seconds / boxes * 1e6:8.1f} µs a box{peak:8.0f} MB{remark}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("certificates", nargs="*", type=Path, metavar="CERT")
    parser.add_argument("--boxes", nargs="+", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in args.certificates:
            measure(path, args.jobs, folder)
        if not args.certificates:
            # The result has about 4/eps boxes, and the smallest size should still be a few times that.
            eps = max(Fraction(1, 2000), Fraction(20, min(args.boxes)))
            solved = rigorcis.solve(PROBLEM, eps=eps, check=False).certificate
            for count in args.boxes:
                with_boxes(solved, count).save(folder / "set.json")
                measure(folder / "set.json", args.jobs, folder)


if __name__ == "__main__":
    main()
