"""Running the certifier on a certificate or its file."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias
from weakref import WeakValueDictionary

from rigorcis import certifier
from rigorcis.certifier import Checker, FormatError, Outcome
from rigorcis.errors import InputError
from rigorcis.runtime.workers import Workers

if TYPE_CHECKING:
    from rigorcis.certificate import Certificate
    from rigorcis.model import Problem


class HasCertificate(Protocol):
    @property
    def certificate(self) -> "Certificate": ...


Subject: TypeAlias = "Certificate | HasCertificate | str | os.PathLike[str]"
Progress = Callable[[str, int, int | None], None]

_passed: "WeakValueDictionary[int, Certificate]" = WeakValueDictionary()
"""The certificates whose claims were proved, by identity. A certificate is immutable."""


@dataclass(frozen=True)
class Checked:
    outcome: Outcome
    seconds: float
    document: dict[str, Any] = field(repr=False)
    """Exactly what the certifier was given."""
    source: "Certificate | None" = field(repr=False)

    @cached_property
    def certificate(self) -> "Certificate":
        from rigorcis.certificate import Certificate

        return self.source or Certificate.from_document(self.document)


def check(
    subject: Subject,
    *,
    problem: "Problem | None" = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Checked:
    """The certifier's outcome. With `problem`, a certificate about anything else is bad input."""
    if workers is None:
        with Workers() as workers:
            return check(subject, problem=problem, workers=workers, progress=progress)
    start = time.perf_counter()
    source = None if isinstance(subject, str | os.PathLike) else certificate_of(subject)
    try:
        document = certifier.read(subject) if source is None else source.to_document()
        checker = Checker(document)
        report = None if progress is None else partial(progress, "checking")
        outcome = checker.conclude(workers.map(Checker.run, checker, range(checker.tasks), progress=report))
    except FormatError as error:
        raise InputError(str(error)) from None
    if source is not None and outcome.verdict == "certified":
        _passed[id(source)] = source
    return Checked(outcome, time.perf_counter() - start, document, source)


def certificate_of(subject: Subject) -> "Certificate":
    """The certificate that `subject` is, holds or names, unchecked."""
    from rigorcis.certificate import Certificate

    if isinstance(subject, str | os.PathLike):
        return Certificate.read(subject)
    certificate = getattr(subject, "certificate", subject)
    if not isinstance(certificate, Certificate):
        raise InputError(f"expected a certificate, a result or a path, not a {type(subject).__name__}")
    return certificate


def require_certified(subject: Subject, check: bool = True) -> "Certificate":
    """The certificate, once the certifier has passed it. The same object is not checked twice."""
    certificate = certificate_of(subject)
    if check and _passed.get(id(certificate)) is not certificate:
        _require_pass(certificate)
    return certificate


def _require_pass(certificate: "Certificate") -> None:
    outcome = check(certificate).outcome
    if outcome.verdict != "certified":
        raise InputError(f"the certificate is {outcome.verdict}, not certified: {outcome.reason}")
