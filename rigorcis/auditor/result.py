"""What an audit found."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from rigorcis.auditor.claimed import Claimed, ClaimedBoxes
from rigorcis.certificate import Certificate, Vector
from rigorcis.certifier import Counterexample, Outcome
from rigorcis.model import Problem

Fault = Literal["outside", "doomed", "input", "undecided"]


@dataclass(frozen=True)
class Finding:
    """A counterexample that the certifier has confirmed, and what is to blame for it."""

    counterexample: Counterexample
    fault: Fault
    """The state is "outside" the region; or "doomed" to leave the claimed set under every input; or only the
    listed "input" is wrong; or it is "undecided" between the last two."""
    working_input: Vector | None = None
    """Where only the listed input is wrong, one that is proved to work."""


@dataclass(frozen=True)
class Judgement:
    """The verdict on one claimed set."""

    claimed: Claimed = field(repr=False)
    verdict: str
    fraction: Fraction | None
    """The set's share of the states' box. None for a polytope that is not bounded."""
    reason: str = ""
    """Why the verdict is "unknown"."""
    finding: Finding | None = None
    failing: tuple[int, ...] = field(default=(), repr=False)
    """The rows of the boxes, or numbers of the vertices, for which the certifier confirmed a counterexample."""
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


@dataclass(frozen=True, kw_only=True)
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
    snapped: Fraction
    """The largest move of a number. Above 0, `claimed` and the verdict are those of the snapped set."""
    repair: Repair | None
    seconds: dict[str, float]

    @property
    def counterexample(self) -> Counterexample | None:
        return self.finding.counterexample if self.finding else None

    @property
    def failing_fraction(self) -> Fraction | None:
        """The failing boxes' share of the states' box. None for a polytope."""
        if not isinstance(self.claimed, ClaimedBoxes):
            return None
        return share(self.problem, self.claimed.boxes.take(self.failing).volume())


def share(problem: Problem, volume: Fraction) -> Fraction:
    """A volume as a share of the states' box."""
    return volume / math.prod(hi - lo for lo, hi in (state.outer for state in problem.states))
