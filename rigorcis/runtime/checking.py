"""Running the certifier on a certificate or its file. A run that checks nothing does not import it."""

import os
import pickle
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias
from weakref import WeakValueDictionary

from rigorcis.errors import InputError, InputWarning
from rigorcis.runtime.comparison import require_same_problem
from rigorcis.runtime.workers import WORTH_STARTING, Workers
from rigorcis.text import exact, printable

if TYPE_CHECKING:
    from rigorcis.certificate import Certificate
    from rigorcis.certifier import Checker, Findings, Model, Outcome
    from rigorcis.model import Problem


class HasCertificate(Protocol):
    @property
    def certificate(self) -> "Certificate | None": ...


Subject: TypeAlias = "Certificate | HasCertificate | str | os.PathLike[str]"

# What one box costs the certifier: at least, in time, and about, in the memory of each worker.
_SECONDS_PER_BOX = 4e-5
_BYTES_PER_BOX = 1000

PROVED = ("certified", "empty")
_passed: "WeakValueDictionary[int, Certificate]" = WeakValueDictionary()
"""The certificates whose claims were all proved, by identity. A certificate does not change."""


@dataclass(frozen=True)
class Checked:
    outcome: "Outcome"
    seconds: float
    model: "Model" = field(repr=False)
    """The problem as the certifier parsed it."""
    document: dict[str, Any] = field(repr=False)
    """Exactly what the certifier was given."""
    source: "Certificate | None" = field(repr=False)
    """What the document was made from, unless the certifier read it from a file."""

    @cached_property
    def certificate(self) -> "Certificate":
        from rigorcis.certificate import Certificate

        return self.source or Certificate.from_document(self.document)

    @cached_property
    def fraction(self) -> Fraction:
        """The certifier measures no polytope. Only its rows are read here, so the verdict cannot be lost."""
        if self.outcome.fraction is not None:
            return self.outcome.fraction
        from rigorcis.certificate import PolytopeClaim

        [rows] = (claim["rows"] for claim in self.document["claims"] if claim["kind"] == "polytope")
        claim = PolytopeClaim(tuple(tuple(map(exact, row)) for row in rows), ())
        return claim.share(self.model.bounds.outer)


class _Job:
    """A document, which each process that works on it parses for itself."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.boxes = _boxes_in(document)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_job, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(self.document, pickle.HIGHEST_PROTOCOL)

    @cached_property
    def checker(self) -> "Checker":
        from rigorcis.certifier import Checker

        return Checker(self.document)

    def prepare(self, _: None = None) -> int:
        return self.checker.tasks

    def run(self, task: int) -> "Findings":
        return self.checker.run(task)


def _unpickled_job(document: bytes) -> _Job:
    return _Job(pickle.loads(document))


def _boxes_in(document: Any) -> int:
    """Only to plan the work: the document has yet to be validated."""
    try:
        return sum(len(claim.get(key, ())) for claim in document["claims"] for key in ("boxes", "doomed"))
    except (TypeError, KeyError, AttributeError):
        return 0


def check(
    subject: Subject,
    *,
    problem: "Problem | None" = None,
    workers: Workers | None = None,
    progress: Callable[[str, int, int | None], None] | None = None,
) -> Checked:
    """The certifier's outcome. With `problem`, a certificate about anything else is bad input."""
    from rigorcis.certifier import FormatError

    if workers is None:
        with Workers() as workers:
            return check(subject, problem=problem, workers=workers, progress=progress)
    start = time.perf_counter()
    where = printable(os.fspath(subject)) if isinstance(subject, str | os.PathLike) else "the certificate"
    try:
        job, source = _open(subject, where, workers)
        checker = job.checker
        if problem is not None:
            require_same_problem(job.document["problem"], problem.to_document(), where)
        findings = workers.map(
            _Job.run,
            job,
            range(checker.tasks),
            progress=None if progress is None else partial(progress, "checking"),
            seconds=job.boxes * _SECONDS_PER_BOX,
            footprint=job.boxes * _BYTES_PER_BOX,
        )
        outcome = checker.conclude(findings)
    except FormatError as error:
        raise InputError(f"{where}: {error}") from None
    if source is not None and outcome.verdict in PROVED:
        _passed[id(source)] = source
    return Checked(outcome, time.perf_counter() - start, checker.model, job.document, source)


def _open(subject: Subject, where: str, workers: Workers) -> "tuple[_Job, Certificate | None]":
    """A file goes to the certifier's own reader. Only if that refuses it does the package's get a turn."""
    from rigorcis.certifier import FormatError, read

    refusal = None
    if isinstance(subject, str | os.PathLike):
        try:
            return _parsed(read(subject), workers), None
        except FormatError as error:
            refusal = str(error)
    source = certificate_of(subject)
    job = _parsed(source.to_document(), workers)
    if refusal is not None:
        warnings.warn(
            f"{where} was checked with its spelling normalised. As it stands, the stand-alone certifier "
            f"refuses it: {refusal}",
            InputWarning,
            stacklevel=2,
        )
    return job, source


def _parsed(document: Any, workers: Workers) -> _Job:
    """Parsing is the serial part of a check, so the children do theirs while this process does its own."""
    job = _Job(document)
    if job.boxes * _SECONDS_PER_BOX >= WORTH_STARTING:
        workers.warm(_Job.prepare, job, footprint=job.boxes * _BYTES_PER_BOX)
    job.prepare()
    return job


def certificate_of(subject: Subject) -> "Certificate":
    """The certificate that `subject` is, holds or names, unchecked."""
    from rigorcis.certificate import Certificate

    if isinstance(subject, str | os.PathLike):
        return Certificate.read(subject)
    certificate = getattr(subject, "certificate", subject)
    if certificate is None and subject is not None:
        raise InputError("this result has no certificate, since its set did not pass. Repair the set first")
    if not isinstance(certificate, Certificate):
        raise InputError(f"expected a certificate, a result or a path, not a {type(subject).__name__}")
    return certificate


def require_certified(
    subject: Subject, check: bool = True, *, workers: Workers | None = None
) -> "Certificate":
    """The certificate, once all of its claims are proved; its set may be empty. None is checked twice."""
    certificate = certificate_of(subject)
    if check and _passed.get(id(certificate)) is not certificate:
        _require_proof(certificate, workers)
    return certificate


def _require_proof(certificate: "Certificate", workers: Workers | None) -> None:
    outcome = check(certificate, workers=workers).outcome
    if outcome.verdict not in PROVED:
        raise InputError(
            f"the certificate cannot be used: its verdict is {outcome.verdict} ({outcome.reason}). "
            "`rigorcis check` shows more; solve the problem again for a new one"
        )
