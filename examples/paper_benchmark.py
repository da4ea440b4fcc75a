"""Algorithm 3 of Brown, Khajenejad, Yong and Martínez on four problems, each put to the certifier.

python examples/paper_benchmark.py
"""

import sys
import time
from pathlib import Path

import rigorcis

PROBLEMS = Path(rigorcis.__file__).parent / "problems"
RUNS = {"van_der_pol": "0.0625", "two_inputs": "0.125", "dcdc": "0.00625,0.00125", "hovercraft": "0.25"}


def main() -> int:
    print(f"{'Problem':14}{'eps':>16}{'Volume, %':>11}{'Boxes':>7}{'Iterations':>12}{'CPU, s':>8}")
    status = 0
    for name, eps in RUNS.items():
        start = time.process_time()
        result = rigorcis.solve(PROBLEMS / f"{name}.toml", method="accelerated", eps=eps, jobs=1)
        print(
            f"{name:14}{eps:>16}{100 * result.fraction:11.2f}{result.boxes:7}{result.iterations:12}"
            f"{time.process_time() - start:8.1f}  {result.verdict}",
            flush=True,
        )
        status = max(status, result.status)
    return status


if __name__ == "__main__":
    sys.exit(main())
