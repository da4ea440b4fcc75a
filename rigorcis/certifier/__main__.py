"""Check a certificate, and print the claim as it was understood and the verdict."""

import argparse
import sys
import traceback
from collections.abc import Iterator, Sequence

from . import Checker, FormatError, Outcome, read, source_digest
from .inner import InnerClaim
from .reading import show
from .sets import Box, Point


def _claims(checker: Checker) -> Iterator[str]:
    yield str(checker.model)
    if isinstance(inner := checker.inner, InnerClaim):
        yield f"inner claim: {checker.boxes} boxes lie in the region, and under all of their inputs and any"
        yield f"  disturbance the next state lies in their union, with a margin of {show(inner.margin)}"
    else:
        yield f"polytope claim: states in {len(inner.faces)} halfspaces are in the region, and can stay"
    if outer := checker.outer:
        yield f"outer claim: no state outside {len(outer.kept)} boxes can be kept in the region for ever"


def _verdict(checker: Checker, outcome: Outcome) -> Iterator[str]:
    model = checker.model

    def point(names: Sequence[str], values: Point) -> str:
        return ", ".join(f"{name} = {show(value)}" for name, value in zip(names, values, strict=True))

    def box(sides: Box) -> str:
        return " x ".join(f"[{show(lo)}, {show(hi)}]" for lo, hi in sides)

    if example := outcome.counterexample:
        yield f"counterexample: {point(model.state_names, example.state)}"
        for label, names, values in (
            ("input", model.input_names, example.input),
            ("disturbance", model.disturbance_names, example.disturbance),
            ("margin offset", model.state_names, example.offset),
        ):
            if values:
                yield f"  {label}: {point(names, values)}"
        if example.image:
            yield f"  next state in {box(example.image)}"
    if outcome.start:
        place = f" at {point(model.state_names, outcome.start_state)}" if outcome.start_state else ""
        yield f"start set: {outcome.start}{place}"
    yield f"certifier source: SHA-256 {source_digest()}"
    yield f"reason: {outcome.reason}"
    yield f"verdict: {outcome.verdict}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m certifier", description=__doc__)
    parser.add_argument("certificate", help="a JSON file, which may be gzipped")
    path = parser.parse_args(arguments).certificate
    try:
        checker = Checker(read(path))
        outcome = checker.conclude(map(checker.run, range(checker.tasks)))
        report = "\n".join([*_claims(checker), *_verdict(checker, outcome)])
        encoding = sys.stdout.encoding or "ascii"
        print(report.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except FormatError as error:
        print(f"error: {path!r}: {error}", file=sys.stderr)
        return 2
    except Exception:  # Python's own status for a crash is 1, which would read as "refuted".
        traceback.print_exc()
        return 4
    return outcome.status


if __name__ == "__main__":
    sys.exit(main())
