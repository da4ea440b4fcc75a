"""Earlier results that a run goes on from. Each is checked first, like any other file."""

from dataclasses import replace
from fractions import Fraction

from rigorcis.certificate import Certificate, InnerClaim
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.runtime import Display, Workers, check, retreat
from rigorcis.runtime.checking import PROVED, Subject, certificate_of
from rigorcis.runtime.comparison import require_same_problem
from rigorcis.runtime.summary import Names
from rigorcis.text import format_number


def resumed(
    subject: Subject, problem: Problem, margin: Fraction, workers: Workers, display: Display
) -> Certificate:
    """A result for this very problem and margin."""
    role = "the result to resume"
    saved = certificate_of(subject)
    require_same_problem(saved.problem.to_document(), problem.to_document(), role)
    if (theirs := _boxes_of(saved, role).margin) != margin:
        raise InputError(
            f"{role} has the margin {format_number(theirs)}, and this run {format_number(margin)}. "
            "Give the same margin, or start afresh"
        )
    return _proved(replace(saved, problem=problem), role, workers, display)


def grown_from(
    subject: Subject, problem: Problem, margin: Fraction, workers: Workers, display: Display
) -> Certificate:
    """A set that holds for this problem and margin, though it may have been found for another region."""
    role = "the set to grow from"
    saved = certificate_of(subject)
    if Names.of(saved.problem)[:2] != Names.of(problem)[:2]:
        raise InputError(f"{role} is about another problem. Give one with the same states and inputs")
    inner = replace(_boxes_of(saved, role), margin=margin)
    if not len(inner.boxes):
        raise InputError(f"{role} is empty, so nothing can be steered into it. Solve without it")
    return _proved(Certificate(problem, inner), role, workers, display)


def _boxes_of(saved: Certificate, role: str) -> InnerClaim:
    if saved.inner is None:
        raise InputError(f"{role} is a polytope. Give a certificate that holds boxes")
    return saved.inner


def _proved(seed: Certificate, role: str, workers: Workers, display: Display) -> Certificate:
    """A level that was saved unchecked may hold a box that the certifier cannot decide. It is weakened."""
    outcome = check(seed, workers=workers, progress=display.progress).outcome
    if outcome.verdict == "unknown" and (weaker := retreat.weaken(seed, outcome)) is not None:
        seed, outcome = weaker, check(weaker, workers=workers, progress=display.progress).outcome
    if outcome.verdict not in PROVED:
        raise InputError(
            f"{role} does not pass for this problem: the verdict is {outcome.verdict} ({outcome.reason}). "
            "Solve without it"
        )
    return seed
