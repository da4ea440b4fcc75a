"""An audit in words, and as JSON."""

import sys
from collections.abc import Sequence
from decimal import ROUND_DOWN, ROUND_UP
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rigorcis.auditor.claimed import ClaimedBoxes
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
    "doomed": "the set: no input at all keeps this state in it",
    "input": "the listed input only",
    "undecided": "the listed input; whether another would do is not decided",
}


def reason(audit: "Audit") -> str:
    if audit.finding:
        return audit.finding.counterexample.reason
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
    boxed = isinstance(audit.claimed, ClaimedBoxes)
    one, many = ("box", "boxes") if boxed else ("vertex", "vertices")
    if audit.fraction is not None:
        size = count(audit.boxes if boxed else len(audit.vertices), one, many)
        found.append(("claimed", f"{percent(audit.fraction)} of the bounding box, with {size}"))
    if audit.snapped:
        move = approximately(audit.snapped, 2, ROUND_UP)
        found.append(
            ("snapped", f"numbers moved by at most {move}; as stored, the set did not pass (see --exact)")
        )
    if audit.finding:
        found += _finding_rows(audit, audit.finding)
    if audit.failing:
        volume = audit.failing_fraction
        extent = "" if volume is None else f", with {percent(volume, up=True)} of the bounding box"
        found.append(("failing", count(len(audit.failing), one, many) + extent))
    if audit.undecided:
        found.append(("undecided", count(len(audit.undecided), one, many)))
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
    shortened = {"state": _vector(names.states, example.state)}
    if example.input is not None:
        shortened["input"] = _vector(names.inputs, example.input)
    found = [
        (label, shortened.get(label, text))
        for label, text in counterexample_rows(example, names)
        if label != "outside by"
    ]
    if finding.distance:
        size = ", which is the size of a rounding error" if finding.is_rounding(audit.problem) else ""
        found.append(("outside by", f"at least {approximately(finding.distance, rounding=ROUND_DOWN)}{size}"))
    if names.inputs or finding.fault == "outside":
        remedy = f": {_vector(names.inputs, finding.working_input)} works" if finding.working_input else ""
        found.append(("at fault", _FAULTS[finding.fault] + remedy))
    return found


def _vector(names: Sequence[str], values: tuple[Fraction, ...]) -> str:
    texts = map(format_number, values)
    return ", ".join(
        f"{name} = {text}" if len(text) <= _LONGEST else f"{name} ≈ {approximately(value, 20)}"
        for name, value, text in zip(names, values, texts, strict=True)
    )


def _repair(repair: "Repair") -> str:
    if repair.certificate is None:
        return repair.method
    kept = "" if repair.kept is None else f", which keeps {percent(repair.kept)} of the claimed set"
    return f"{percent(repair.fraction)} of the bounding box{kept}: {repair.method}"


def as_json(audit: "Audit") -> dict[str, Any]:
    data = {
        "verdict": audit.verdict,
        "reason": reason(audit),
        "fraction": _double(audit.fraction),
        "outer_fraction": None,
        "boxes": audit.boxes,
        "iterations": None,
        "seconds": audit.seconds,
        "snapped": _double(audit.snapped),
        "repaired_fraction": _double(audit.repaired_fraction),
        "kept": _double(audit.repair.kept) if audit.repair else None,
        "layout": audit.layout,
        "taken": audit.taken,
        "notes": list(audit.remarks),
        "failing": len(audit.failing),
        "failing_fraction": _double(audit.failing_fraction),
        "undecided": len(audit.undecided),
    }
    optional = {"counterexample": audit.counterexample, "start": audit.start}
    return data | {key: value for key, value in optional.items() if value is not None}


def finding_json(finding: "Finding", names: Names) -> dict[str, Any]:
    data = counterexample_json(finding.counterexample, names) | {"fault": finding.fault}
    if finding.distance is not None:
        data["distance"] = _double(finding.distance)
    if finding.working_input is not None:
        data["working_input"] = named(names.inputs, finding.working_input)
    return data


def _double(value: Fraction | None) -> float | None:
    return None if value is None else float(min(value, Fraction(sys.float_info.max)))
