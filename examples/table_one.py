"""Table I of Brown, Khajenejad, Yong and Martínez, beside what rigorcis finds.

The problem is the inverted pendulum at eps 0.001. Every result is put to the certifier.

    python examples/table_one.py
"""

import sys
import time
from fractions import Fraction
from pathlib import Path

import rigorcis

PENDULUM = Path(rigorcis.__file__).parent / "problems" / "pendulum.toml"

# A name, our options, and the paper's iterations, seconds and volume.
ROWS = [
    ("Algorithm 2", {"method": "iterate"}, (703, 0.54, 97.9)),
    ("Algorithm 3", {"method": "accelerated"}, (618, 0.63, 97.9)),
    ("Sampled, 11 inputs", {"method": "sampled", "samples": 11}, (10729, 0.12, 59.8)),
    ("Sampled, 1001 inputs", {"method": "sampled", "samples": 1001}, (485, 0.59, 97.9)),
]

EXPLANATION = """
Volume. Our arithmetic is exact, so an image that only touches the boundary of the set counts as
inside it. The last column forbids touching, by a margin of 1e-30, and gives the paper's volumes.

Samples. The paper has "10" and "1000". Its 59.8% comes out with 11 evenly spaced inputs, which is
10 steps. With 10 inputs, 0 is not among them and nothing is left.

Iterations are boxes taken from the queue. They depend on the enclosure and on the order of the
queue, which the paper leaves open, and Algorithm 3 need not take fewer than Algorithm 2.

Seconds. Ours are CPU time in Python, with 128-bit intervals and exact geometry, and include the
check. The paper's are from other code on another machine."""


def main() -> int:
    status = 0
    problem = rigorcis.load(PENDULUM)
    print(f"{'':22}{'Iterations':>16}{'Seconds':>16}{'Volume, %':>17}{'':12}{'Touching':>10}")
    pair = "paper    ours"
    print(f"{'Method':22}{pair:>16}{pair:>16}{'paper     ours':>17}{'':12}{'forbidden':>10}")
    for name, options, (iterations, seconds, volume) in ROWS:
        start = time.process_time()
        ours = rigorcis.solve(problem, eps="0.001", jobs=1, **options)
        spent = time.process_time() - start
        strict = rigorcis.solve(problem, eps="0.001", jobs=1, margin=Fraction(1, 10**30), **options)
        print(
            f"{name:22}{iterations:8}{ours.iterations:8}{seconds:8.2f}{spent:8.2f}"
            f"{volume:8.1f}{float(100 * ours.fraction):9.3f}  {ours.verdict:10}"
            f"{float(100 * strict.fraction):10.3f}  {strict.verdict}",
            flush=True,
        )
        status = max(status, ours.status, strict.status)
    print(EXPLANATION)
    return status


if __name__ == "__main__":
    sys.exit(main())
