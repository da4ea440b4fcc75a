"""One audit, from the file to the verdict and the repair."""

import time
from collections.abc import Mapping
from fractions import Fraction

from rigorcis.auditor import snapping
from rigorcis.auditor.boxes import judge_boxes
from rigorcis.auditor.claimed import UNLISTED, Claimed, ClaimedBoxes, Reading
from rigorcis.auditor.readers import GridOptions, Source, read
from rigorcis.auditor.result import Audit, Finding, Judgement
from rigorcis.auditor.target import Target
from rigorcis.auditor.work import Work
from rigorcis.certifier import FormatError
from rigorcis.errors import InputError
from rigorcis.runtime.summary import count


def audit(
    work: Work,
    source: Source,
    grid: GridOptions,
    names: Mapping[str, str],
    *,
    exact: bool,
    repair: bool,
    eps: tuple[Fraction, ...] | None,
) -> Audit:
    start = time.perf_counter()
    reading, name, digest = read(source, work.problem, grid, names)
    try:
        judgement, move = _judged(work, reading.claimed, exact)
    except FormatError as error:
        raise InputError(f"{name or 'the data'}: the set does not fit in a certificate: {error}") from None
    judged, repaired = time.perf_counter(), None
    if repair:
        from rigorcis.auditor import repair as repairing

        repaired = repairing.repair(work, judgement, eps)
    pairs = ",".join(f"{new}={old}" for new, old in names.items())
    return Audit(
        **vars(judgement),
        problem=work.problem,
        file=name,
        sha256=digest,
        layout=reading.layout,
        taken=reading.taken,
        remarks=(*reading.remarks, *_unlisted(reading)),
        options=("--exact",) * exact + (f"--names={pairs}",) * bool(names) + grid.words(),
        snapped=move,
        repair=repaired,
        seconds={"solve": time.perf_counter() - judged if repair else 0.0, "check": judged - start},
    )


def _judged(work: Work, stored: Claimed, exact: bool) -> tuple[Judgement, Fraction]:
    """The judgement that counts, and the largest move of a number in the set that it is about."""
    if isinstance(stored, ClaimedBoxes):
        return _judged_boxes(work, stored, exact)
    from rigorcis.auditor.polytopes import judge_polytope

    first = judge_polytope(work, stored)
    if not exact and first.finding and first.finding.is_rounding(work.problem):
        tidy, move = snapping.snapped_polytope(work.problem, stored)
        if move and not (second := judge_polytope(work, tidy)).finding:
            return second, move
    return first, Fraction(0)


def _judged_boxes(work: Work, stored: ClaimedBoxes, exact: bool) -> tuple[Judgement, Fraction]:
    tidy, move = (stored, Fraction(0)) if exact else snapping.snapped_boxes(work.problem, stored)
    first = judge_boxes(work, stored, hasty=move > 0)
    if not move or first.certificate:
        return first, Fraction(0)
    second = judge_boxes(work, tidy, stored=stored.boxes)
    if second.finding and not _holds_as_stored(work, stored, second.finding):
        # The fault may be the snap's own doing, and only the file's numbers can be held against it.
        return judge_boxes(work, stored), Fraction(0)
    return second, move


def _holds_as_stored(work: Work, stored: ClaimedBoxes, finding: Finding) -> bool:
    """Whether a counterexample to the snapped set is one to the file's own set too."""
    if finding.is_rounding(work.problem):
        return False
    if finding.is_forbidden_input:
        return True
    example, checker = finding.counterexample, Target(work, stored.boxes).checker
    return checker.confirm(example.state, example.input, example.disturbance, example.cases) is not None


def _unlisted(reading: Reading) -> list[str]:
    claimed = reading.claimed
    if isinstance(claimed, ClaimedBoxes) and claimed.input_sets and UNLISTED in claimed.choice:
        boxes = count(int((claimed.choice == UNLISTED).sum()), "box", "boxes")
        return [f"The file lists no input for {boxes}, so one was sought."]
    return []
