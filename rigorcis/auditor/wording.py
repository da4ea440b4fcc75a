"""An audit in words, and as JSON."""

import sys
from collections.abc import Sequence
from decimal import ROUND_DOWN, ROUND_UP
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rigorcis.auditor.claimed import ClaimedBoxes
from rigorcis.certificate import Vector
from rigorcis.certifier import Counterexample
from rigorcis.certifier.findings import LEAVES
from rigorcis.runtime.summary import (
    Names,
    approximately,
    assignments,
    count,
    counterexample_json,
    counterexample_rows,
    named,
    percent,
)
from rigorcis.text import format_number

if TYPE_CHECKING:
    from rigorcis.auditor.result import Audit, Finding, Repair

_LONGEST = 40
"""Characters of an exact number in a summary. A double can have a thousand digits."""

_FAULTS = {
    "outside": "the set reaches outside the region",
    "doomed": "the set: this state is doomed to leave it under every input",
    "input": "the listed input only",
    "undecided": "the listed input; whether another would do is not decided",
}


def reason(audit: "Audit") -> str:
    if audit.finding:
        example = audit.finding.counterexample
        return LEAVES if example.image and not audit.problem.inputs else example.reason
    if audit.verdict == "empty":
        return "the claimed set has no states"
    return audit.reason or "the claimed set is controlled invariant"


def headline(audit: "Audit") -> str:
    snap = ", once float noise is removed" if audit.snapped and audit.verdict == "certified" else ""
    start = f", but the start set is {audit.start}" if audit.verdict == "certified" and audit.status else ""
    return f"{audit.verdict}: {reason(audit)}{snap}{start}"


def rows(audit: "Audit") -> list[tuple[str, str]]:
    found = [
        ("layout", audit.layout),
        ("set taken", audit.taken),
        *(("note", each) for each in audit.remarks),
    ]
    if isinstance(audit.claimed, ClaimedBoxes):
        size = count(audit.boxes, "box", "boxes")
    else:
        size = count(len(audit.vertices), "vertex", "vertices")
    if audit.exact_fraction is not None:
        found.append(("claimed", f"{percent(audit.exact_fraction)} of the bounding box, with {size}"))
    if audit.snapped:
        move = approximately(audit.snapped, 2, ROUND_UP)
        stored = (
            "the set fails as stored too" if audit.finding else "as stored, it did not pass (see --exact)"
        )
        found.append(("snapped", f"numbers moved by at most {move}; {stored}"))
    if audit.finding:
        found += _finding_rows(audit, audit.finding)
    if audit.failing:
        volume = audit.failing_fraction
        extent = "" if volume is None else f", with {percent(volume, up=True)} of the bounding box"
        found.append(("failing", f"{len(audit.failing):,} of {size}{extent}"))
    if audit.undecided:
        found.append(("undecided", f"{len(audit.undecided):,} of {size}"))
        found += [] if audit.finding else _box_rows("such as", audit, audit.undecided)
    if audit.outcome and audit.outcome.start_state:
        state = assignments(named(Names.of(audit.problem).states, audit.outcome.start_state))
        found.append(("start set", f"doomed: {state} is outside the region"))
    elif audit.start:
        found.append(("start set", audit.start))
    if audit.repair:
        found.append(("repaired", _repair(audit.repair)))
    return found


def _finding_rows(audit: "Audit", finding: "Finding") -> list[tuple[str, str]]:
    names, example = Names.of(audit.problem), finding.counterexample
    found = [("state", _vector(names.states, example.state))]
    if isinstance(audit.claimed, ClaimedBoxes):
        holders = audit.claimed.boxes.containing(example.state).tolist()
        found += _box_rows("in the box", audit, [row for row in holders if row in audit.failing] or holders)
    found += _cause_rows(names, example)
    found += [row for row in counterexample_rows(example, names) if row[0] == "next state"]
    if finding.distance:
        size = ", which is the size of a rounding error" if finding.is_rounding(audit.problem) else ""
        label = "outside U by" if finding.is_forbidden_input else "outside by"
        found.append((label, f"at least {approximately(finding.distance, rounding=ROUND_DOWN)}{size}"))
    if names.inputs or finding.fault == "outside":
        remedy = f": {_vector(names.inputs, finding.working_input)} works" if finding.working_input else ""
        found.append(("at fault", _FAULTS[finding.fault] + remedy))
    return found


def _cause_rows(names: Names, example: Counterexample) -> list[tuple[str, str]]:
    """The input and the disturbance, where the problem has them."""
    cases = example.cases or ()
    answers = {disturbance for _, disturbance in cases} or {example.disturbance or ()}
    found = []
    if example.input or (cases and names.inputs):
        found.append(("input", _vector(names.inputs, example.input) if example.input else "any"))
    if len(answers) > 1:
        found.append(("disturbance", f"one for each of {len(cases):,} ranges of inputs, listed by --json"))
    elif disturbance := answers.pop():
        found.append(("disturbance", _vector(names.disturbances, disturbance)))
    return found


def _box_rows(label: str, audit: "Audit", rows: Sequence[int]) -> list[tuple[str, str]]:
    """The first of these boxes, to enough digits to find it in the file."""
    if not rows or not isinstance(audit.claimed, ClaimedBoxes):
        return []
    sides = (
        f"{state.name} in [{approximately(lo, 9)}, {approximately(hi, 9)}]"
        for state, (lo, hi) in zip(audit.problem.states, audit.claimed.boxes[rows[0]], strict=True)
    )
    return [(label, ", ".join(sides))]


def _vector(names: Sequence[str], values: Vector) -> str:
    return ", ".join(map(_assignment, names, values))


def _assignment(name: str, value: Fraction) -> str:
    text = format_number(value)
    if len(text) > _LONGEST:
        return f"{name} ≈ {approximately(value, 20)}"
    return f"{name} = {text}" + f" ≈ {approximately(value, 6)}" * ("/" in text)


def _repair(repair: "Repair") -> str:
    if repair.certificate is None:
        return repair.method
    kept = "" if repair.kept is None else f", which keeps {percent(repair.kept)} of the claimed set"
    return f"{percent(repair.fraction)} of the bounding box{kept}: {repair.method}"


def as_json(audit: "Audit") -> dict[str, Any]:
    data = {
        "verdict": audit.verdict,
        "reason": reason(audit),
        "fraction": audit.fraction,
        "outer_fraction": None,
        "boxes": audit.boxes,
        "iterations": None,
        "seconds": audit.seconds,
        "snapped": double(audit.snapped),
        "repaired_fraction": audit.repaired_fraction,
        "kept": double(audit.repair.kept) if audit.repair else None,
        "layout": audit.layout,
        "taken": audit.taken,
        "notes": list(audit.remarks),
        "failing": len(audit.failing),
        "failing_fraction": double(audit.failing_fraction),
        "undecided": len(audit.undecided),
    }
    optional = {"counterexample": audit.counterexample, "start": audit.start}
    return data | {key: value for key, value in optional.items() if value is not None}


def finding_json(finding: "Finding", names: Names) -> dict[str, Any]:
    data = counterexample_json(finding.counterexample, names) | {"fault": finding.fault}
    if finding.distance is not None:
        data["distance"] = double(finding.distance)
    if finding.working_input is not None:
        data["working_input"] = named(names.inputs, finding.working_input)
    return data


def double(value: Fraction | None) -> float | None:
    return None if value is None else float(min(value, Fraction(sys.float_info.max)))
