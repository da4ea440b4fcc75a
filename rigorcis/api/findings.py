"""The part of a result, and of its summary, that comes from the certifier."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rigorcis.runtime.summary import (
    Bracket,
    Names,
    assignments,
    count,
    counterexample_json,
    counterexample_rows,
    named,
    percent,
)

if TYPE_CHECKING:
    from rigorcis.certifier import Outcome

Rows = list[tuple[str, str]]
TOO_COARSE = "no invariant set was found, and none is ruled out: too coarse to tell"


def fields(outcome: "Outcome", fraction: Fraction, names: Names) -> dict[str, Any]:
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


def headline(outcome: "Outcome", fraction: Fraction, *, nothing_is_safe: bool) -> str:
    if outcome.verdict == "certified":
        warning = "" if outcome.start in (None, "safe") else f", but the start set is {outcome.start}"
        volume = inner_percent(fraction, outcome.outer_fraction)
        return f"certified: {volume} of the bounding box is controlled invariant{warning}"
    if outcome.verdict == "empty" and nothing_is_safe:
        return "empty: it is proved that no state can be kept in the region"
    if outcome.verdict == "empty":
        return f"empty: {TOO_COARSE}"
    return f"{outcome.verdict}: {outcome.reason}"


def inner_percent(inner: Fraction, outer: Fraction | None) -> str:
    return percent(inner) if outer is None else Bracket.of(inner, outer).inner


def volume_rows(boxes: int | None, inner: Fraction, outer: Fraction | None, *, proved: bool) -> Rows:
    """`boxes` is None for a polytope."""
    claimed = "" if proved else "claimed "
    shape = "a polytope" if boxes is None else count(boxes, "box", "boxes")
    rows = [] if boxes == 0 else [("inner set", f"{claimed}{inner_percent(inner, outer)}, as {shape}")]
    if outer is not None:
        shown = Bracket.of(inner, outer)
        rows.append(("outer set", f"{claimed}{shown.outer}"))
        if outer >= inner > 0:
            meaning = ": no invariant set is larger by more than this" if proved else ""
            rows.append(("gap", f"{shown.gap}{meaning}"))
    return rows


def finding_rows(outcome: "Outcome", names: Names) -> Rows:
    rows = counterexample_rows(outcome.counterexample, names) if outcome.counterexample else []
    for label, kind, failures in (
        ("refuted", "inner", outcome.refuted_boxes),
        ("undecided", "inner", outcome.unknown_boxes),
        ("undecided", "doomed", outcome.unknown_doomed),
    ):
        if failures:
            rows.append((label, count(len(failures), f"{kind} box", f"{kind} boxes")))
    if outcome.start_state is not None:
        state = assignments(named(names.states, outcome.start_state))
        rows.append(("start set", f"doomed: no controller keeps {state} in the region"))
    elif outcome.start == "undecided":
        rows.append(("start set", "undecided: not proved safe, and no state of it is proved doomed"))
    elif outcome.start is not None:
        rows.append(("start set", "safe: it lies in the inner set"))
    return rows
