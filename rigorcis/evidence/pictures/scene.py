"""What a picture shows, and what it may call those things."""

from dataclasses import dataclass
from fractions import Fraction

from rigorcis.auditor import Audit
from rigorcis.auditor.claimed import ClaimedBoxes, ClaimedPolytope
from rigorcis.certificate import Boxes, Certificate, InnerClaim, PolytopeClaim, Vector
from rigorcis.certifier import Counterexample, Outcome
from rigorcis.model import Problem
from rigorcis.runtime.summary import percent

Claim = InnerClaim | PolytopeClaim | ClaimedBoxes | ClaimedPolytope


@dataclass(frozen=True)
class Scene:
    problem: Problem
    claim: Claim
    verdict: str
    """The certifier's, or "unchecked"."""
    fraction: Fraction | None = None
    doomed: Boxes | None = None
    failing: Boxes | None = None
    unproved: Boxes | None = None
    repair: Claim | None = None
    """A certified part of a claim that did not pass."""
    counterexample: Counterexample | None = None
    start: str | None = None
    start_state: Vector | None = None
    """A state of the start set that is provably not safe."""
    nothing_is_safe: bool = False
    """Whether that was proved."""

    @classmethod
    def of_certificate(cls, certificate: Certificate, outcome: Outcome | None) -> "Scene":
        """`outcome` is what the certifier said of this very certificate, if it was asked."""
        claim, outer = _claim(certificate), certificate.outer
        doomed = outer.doomed if outer else None
        if outcome is None:
            return cls(certificate.problem, claim, "unchecked", doomed=doomed)
        passed = outcome.verdict == "certified"
        return cls(
            certificate.problem,
            claim,
            outcome.verdict,
            certificate.fraction if certificate.polytope and passed else outcome.fraction,
            doomed,
            failing=_rows(claim, outcome.refuted_boxes),
            unproved=_rows(claim, outcome.unknown_boxes),
            counterexample=outcome.counterexample,
            start=outcome.start,
            start_state=outcome.start_state,
            nothing_is_safe=outcome.verdict == "empty" and outer is not None and not len(outer.boxes),
        )

    @classmethod
    def of_audit(cls, audit: Audit) -> "Scene":
        repaired = audit.repair.certificate if audit.repair and audit.verdict != "certified" else None
        return cls(
            audit.problem,
            _claim(audit.certificate) if audit.certificate else audit.claimed,
            audit.verdict,
            audit.exact_fraction,
            failing=_rows(audit.claimed, audit.failing),
            unproved=_rows(audit.claimed, audit.undecided),
            repair=_claim(repaired) if repaired else None,
            counterexample=audit.finding.counterexample if audit.finding else None,
            start=audit.start,
            start_state=audit.outcome.start_state if audit.outcome else None,
        )

    @property
    def proved(self) -> bool:
        """Whether every claim in the scene was proved."""
        return self.verdict in ("certified", "empty")

    @property
    def notable_state(self) -> Vector | None:
        """The state that a slice should pass through."""
        return self.counterexample.state if self.counterexample else self.start_state

    @property
    def headline(self) -> str:
        if self.verdict == "certified" and self.fraction is not None:
            warning = "" if self.start in (None, "safe") else f"; start set {self.start}"
            return f"Certified invariant: {percent(self.fraction)} of the bounding box{warning}"
        if self.nothing_is_safe:
            return "Empty: no state can be kept in the region"
        return {
            "empty": "Empty: no state is shown to be safe",
            "refuted": "Refuted: the claim is false",
            "unchecked": "Not checked: the claim may be false",
        }.get(self.verdict, "Unknown: the claim is neither proved nor refuted")


def _claim(certificate: Certificate) -> Claim:
    claim = certificate.inner or certificate.polytope
    assert claim is not None
    return claim


def _rows(claim: Claim, rows: tuple[int, ...]) -> Boxes | None:
    return claim.boxes.take(rows) if isinstance(claim, InnerClaim | ClaimedBoxes) else None
