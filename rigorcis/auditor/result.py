"""What an audit found."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from rigorcis.auditor import wording
from rigorcis.auditor.claimed import Claimed, ClaimedBoxes
from rigorcis.certificate import Certificate, Vector
from rigorcis.certifier import Counterexample, Outcome
from rigorcis.model import Problem
from rigorcis.runtime.summary import Names, table

Fault = Literal["outside", "doomed", "input", "undecided"]


@dataclass(frozen=True)
class Finding:
    """A counterexample that the certifier has confirmed, and what is to blame for it."""

    counterexample: Counterexample
    fault: Fault
    """The state is "outside" the region; or "doomed" to leave the claimed set under every input; or only the
    listed "input" is wrong; or it is "undecided" between the last two."""
    distance: Fraction | None
    """A lower bound in the max norm: from the next state to the set, from a state that is outside to the
    region, or from an input that is not allowed to U. None where the next state is undefined."""
    working_input: Vector | None = None
    """Where only the listed input is wrong, one that is proved to work."""

    @property
    def is_forbidden_input(self) -> bool:
        """Whether the fault is a listed input that U does not hold, wherever that may lead."""
        return self.counterexample.input is not None and self.counterexample.disturbance is None

    def is_rounding(self, problem: Problem) -> bool:
        """Whether the violation is far too small to see at the scale of the problem."""
        variables = problem.inputs if self.is_forbidden_input else problem.states
        span = min(hi - lo or abs(hi) for lo, hi in (each.outer for each in variables))
        return self.distance is not None and self.distance < span / 10**10


@dataclass(frozen=True)
class Judgement:
    """The verdict on one claimed set."""

    claimed: Claimed = field(repr=False)
    verdict: str
    exact_fraction: Fraction | None
    """The set's share of the states' box. None for a polytope that is not bounded."""
    reason: str = ""
    """Why the verdict is "unknown"."""
    finding: Finding | None = None
    failing: tuple[int, ...] = field(default=(), repr=False)
    """The numbers of the boxes, or vertices, for which the certifier confirmed a counterexample."""
    undecided: tuple[int, ...] = field(default=(), repr=False)
    """Those that were neither proved nor refuted."""
    vertices: tuple[Vector, ...] = field(default=(), repr=False)
    """Of a polytope."""
    certificate: Certificate | None = field(default=None, repr=False)
    """The claim that passed, with the inputs that were found for it."""
    outcome: Outcome | None = field(default=None, repr=False)
    """What the certifier said of that certificate."""


@dataclass(frozen=True)
class Repair:
    certificate: Certificate | None = field(repr=False)
    """A certified subset of the claimed set. None if no invariant subset was found."""
    fraction: Fraction
    """Its share of the states' box."""
    kept: Fraction | None
    """Its share of the claimed set, where that has a finite volume above zero."""
    method: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Judgement):
    """A judgement, with where the set came from and what was done about it."""

    problem: Problem = field(repr=False)
    file: str | None
    sha256: str | None
    """Of the file's content, unzipped."""
    layout: str
    taken: str
    """Which set was taken from the file, in words."""
    remarks: tuple[str, ...]
    options: tuple[str, ...]
    """The command-line words that repeat this audit, after the problem and the file."""
    snapped: Fraction
    """The largest move of a number. Above 0, `claimed` and the verdict are those of the snapped set."""
    repair: Repair | None
    seconds: dict[str, float]

    @property
    def status(self) -> int:
        """The command's exit status."""
        if self.outcome:
            return self.outcome.status
        return 1 if self.verdict == "refuted" else 3

    @property
    def boxes(self) -> int:
        return len(self.claimed.boxes) if isinstance(self.claimed, ClaimedBoxes) else 0

    @property
    def start(self) -> str | None:
        """Whether the problem's start set, if it has one, is "safe", "doomed" or "undecided"."""
        if self.outcome:
            return self.outcome.start
        return "undecided" if self.problem.region.start else None

    @property
    def counterexample(self) -> dict[str, Any] | None:
        """As in the JSON. `finding` holds it in exact numbers."""
        return wording.finding_json(self.finding, Names.of(self.problem)) if self.finding else None

    @property
    def fraction(self) -> float | None:
        return wording.double(self.exact_fraction)

    @property
    def repaired_fraction(self) -> float | None:
        return float(self.repair.fraction) if self.repair else None

    @cached_property
    def failing_fraction(self) -> Fraction | None:
        """The failing boxes' share of the states' box. None for a polytope."""
        if not isinstance(self.claimed, ClaimedBoxes):
            return None
        return share(self.problem, self.claimed.boxes.take(self.failing).volume())

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return wording.as_json(self)

    def headline(self) -> str:
        return wording.headline(self)

    def rows(self) -> list[tuple[str, str]]:
        """The rest of the summary, as labels and texts."""
        return wording.rows(self)

    def __str__(self) -> str:
        return "\n".join([self.headline(), *table(self.rows())])

    def __repr__(self) -> str:
        return f"<Audit {self.headline()}>"

    def __bool__(self) -> bool:
        """`if audit(...)` must not pass for a refuted set."""
        raise TypeError('an Audit is not true or false: compare its verdict with "certified"')


def share(problem: Problem, volume: Fraction) -> Fraction:
    """A volume as a share of the states' box."""
    return volume / math.prod(hi - lo for lo, hi in (state.outer for state in problem.states))
