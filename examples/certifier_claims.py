"""Try the certifier on random claims whose truth is known: python examples/certifier_claims.py [PAIRS]

It fails if a false claim is certified, a true one is refuted, or FLINT disagrees with a counterexample.
Run it from a checkout, with the `test` extra installed.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.certifier.claims import FAMILIES, trial


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", type=int, nargs="?", default=10_000, help="true claims, and as many false")
    pairs, total = parser.parse_args().pairs, 0
    print(f"{'':16}{'true: proved':>14}{'unknown':>9}{'false: refuted':>16}{'unknown':>9}")
    for family, share in FAMILIES.items():
        each = -(-pairs * share // 100)
        total += each
        true, false = map(Counter, zip(*(trial(family, seed) for seed in range(each)), strict=True))
        proved = true["certified"] + true["empty"]
        print(
            f"{family.__name__:16}{proved:14}{true['unknown']:9}{false['refuted']:16}{false['unknown']:9}",
            flush=True,
        )
    print(f"{total} true and as many false claims: no wrong verdict")


if __name__ == "__main__":
    main()
