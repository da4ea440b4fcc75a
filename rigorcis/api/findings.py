"""The part of a result, and of its summary, that comes from the certifier."""

from fractions import Fraction
from typing import Any

from rigorcis.certifier import Outcome
from rigorcis.runtime.summary import (
    Names,
    assignments,
    count,
    counterexample_json,
    counterexample_rows,
    named,
    percent,
)


def fields(outcome: Outcome, fraction: Fraction, names: Names) -> dict[str, Any]:
    """Arguments for `Result`."""
    example, doomed = outcome.counterexample, outcome.start_state
    return {
        "verdict": outcome.verdict,
        "status": outcome.status,
        "reason": outcome.reason,
        "fraction": float(fraction),
        "outer_fraction": None if outcome.outer_fraction is None else float(outcome.outer_fraction),
        "boxes": outcome.boxes,
        "counterexample": example and counterexample_json(example, names),
        "start": outcome.start,
        "start_state": None if doomed is None else named(names.states, doomed),
        "_outcome": outcome,
    }


def headline(outcome: Outcome, fraction: Fraction, *, nothing_is_safe: bool) -> str:
    if outcome.verdict == "certified":
        warning = "" if outcome.start in (None, "safe") else f", but the start set is {outcome.start}"
        return f"certified: {percent(fraction)} of the bounding box is controlled invariant{warning}"
    if outcome.verdict == "empty" and nothing_is_safe:
        return "empty: it is proved that no state can be kept in the region"
    if outcome.verdict == "empty":
        return "empty: no invariant set was found, and none is ruled out"
    return f"{outcome.verdict}: {outcome.reason}"


def volume_rows(boxes: int, inner: Fraction, outer: Fraction | None) -> list[tuple[str, str]]:
    rows = [("inner set", f"{percent(inner)}, in {count(boxes, 'box', 'boxes')}")] if boxes else []
    if outer is not None:
        gap = f", so the gap is {percent(outer - inner, up=True)}" if outer >= inner > 0 else ""
        rows.append(("outer set", f"{percent(outer, up=True)}{gap}"))
    return rows


def finding_rows(outcome: Outcome, names: Names) -> list[tuple[str, str]]:
    rows = counterexample_rows(outcome.counterexample, names) if outcome.counterexample else []
    for label, failures in (
        ("refuted", outcome.refuted_boxes),
        ("undecided", outcome.unknown_boxes + outcome.unknown_doomed),
    ):
        if failures:
            rows.append((label, count(len(failures), "box", "boxes")))
    if outcome.start_state is not None:
        state = assignments(named(names.states, outcome.start_state))
        rows.append(("start set", f"doomed: no controller keeps {state} in the region"))
    elif outcome.start == "undecided":
        rows.append(("start set", "undecided: not proved safe, and no state of it is proved doomed"))
    elif outcome.start is not None:
        rows.append(("start set", outcome.start))
    return rows
