"""Writing the report on a certificate or an audit."""

import hashlib
import os
import shlex
from fractions import Fraction

from rigorcis import runtime
from rigorcis.api import findings
from rigorcis.api.arguments import Path, problem_of, protect
from rigorcis.auditor import Audit
from rigorcis.certificate import Certificate
from rigorcis.certifier import Model
from rigorcis.errors import InputError
from rigorcis.evidence.pictures import Scene
from rigorcis.evidence.report import Facts, Rows, page
from rigorcis.model import Problem
from rigorcis.runtime.checking import Subject
from rigorcis.runtime.summary import Bracket, Names, count, percent
from rigorcis.text import atomic_write, printable

_COPY_CERTIFIER = (
    "python -c \"import rigorcis.certifier as c, shutil; shutil.copytree(c.__path__[0], 'certifier')\""
)


def report(
    subject: "Subject | Audit", path: Path, *, problem: Problem | Path | None = None, jobs: int | None = None
) -> int:
    """Write one HTML page on a certificate, a result, a certificate's file or an audit.

    A certificate is checked afresh, on `jobs` processes, and with `problem` it must be about that problem.
    Returns the exit status of the verdict, which is 0 only if it is certified.
    """
    protect(path, subject.file if isinstance(subject, Audit) else subject, problem)
    if not isinstance(subject, Audit):
        facts = _certificate_facts(subject, problem, jobs)
    elif problem is None or problem_of(problem) == subject.problem:
        facts = _audit_facts(subject, problem)
    else:
        raise InputError("the audit is about another problem. Leave `problem` out, or audit again.")
    atomic_write(path, page(facts).encode())
    return facts.status


def _certificate_facts(subject: Subject, problem: Problem | Path | None, jobs: int | None) -> Facts:
    expected = None if problem is None else problem_of(problem)
    file = subject if isinstance(subject, str | os.PathLike) and os.path.isfile(subject) else None
    digest = _file_digest(file) if file else None
    with runtime.Workers(jobs) as workers, runtime.Display() as display:
        checked = runtime.check(subject, problem=expected, workers=workers, progress=display.progress)
    if file and _file_digest(file) != digest:
        raise InputError(f"{printable(os.fspath(file))} changed while it was being checked. Try again.")
    certificate, outcome = checked.certificate, checked.outcome
    scene = Scene.of_certificate(certificate, outcome)
    headline = findings.headline(
        outcome, scene.fraction or Fraction(0), nothing_is_safe=scene.nothing_is_safe
    )

    name = _name(file, "certificate.json")
    same = ["--problem", _name(problem, "problem.toml")] if problem is not None else []
    files = [("certificate", name if file else f"as saved to {name}")]
    files.append(("certificate SHA-256", digest or _digest(certificate)))
    files += [("problem file", f"{same[1]}, the same problem as the certificate's")] if same else []
    return Facts(
        kind="Certificate",
        scene=scene,
        model=checked.model,
        status=outcome.status,
        summary=_sentence(headline),
        findings=findings.finding_rows(outcome, Names.of(certificate.problem)),
        volumes=_volumes(scene, outcome.boxes, outcome.outer_fraction),
        files=files,
        commands=[
            ("Compare the file's digest with the one above.", shlex.join(["sha256sum", name])),
            (f"Check it. {_expect(outcome.status)}", shlex.join(["rigorcis", "check", name, *same])),
            _stand_alone(name, "Or"),
        ],
    )


def _audit_facts(audit: Audit, problem: Problem | Path | None) -> Facts:
    scene, name = Scene.of_audit(audit), _name(audit.file, "FILE")
    files = [("audited", name if audit.file else "arrays in memory")]
    files += [("SHA-256, unzipped", audit.sha256)] if audit.sha256 else []
    words = ["rigorcis", "audit", _name(problem, "problem.toml"), name, *audit.options]
    saved = "" if isinstance(problem, str | os.PathLike) else "Save the problem file above as problem.toml. "
    passed = audit.certificate if audit.verdict == "certified" else None
    if passed:
        files.append(("certificate SHA-256", _digest(passed)))
        words += ["-o", "audited.json"]
    commands = [(f"{saved}Run the audit. {_expect(audit.status)}", shlex.join(words))]
    commands += [_stand_alone("audited.json", "Then")] if passed else []
    volumes = _volumes(scene, audit.boxes, None)
    if audit.repair and audit.repair.certificate:
        files.append(("repair SHA-256", _digest(audit.repair.certificate)))
        volumes = [*volumes[:1], ("repaired set", percent(audit.repair.fraction)), *volumes[1:]]
        purpose = "The repaired set is a certificate of its own. With its file as repaired.json, check it."
        commands.append((purpose, "sha256sum repaired.json\nrigorcis check repaired.json"))
    return Facts(
        kind="Audit",
        scene=scene,
        model=Model(audit.problem.to_document()),
        status=audit.status,
        summary=_sentence(audit.headline()),
        findings=audit.rows(),
        volumes=volumes,
        files=files,
        commands=commands,
    )


def _expect(status: int) -> str:
    return f"The exit status should be {status}."


def _stand_alone(name: str, link: str) -> tuple[str, str]:
    purpose = (
        f"{link} copy the certifier out and run it alone. It needs only mpmath, and prints its own digest."
    )
    return purpose, f"{_COPY_CERTIFIER}\n{shlex.join(['python', '-m', 'certifier', name])}"


def _volumes(scene: Scene, boxes: int, outer: Fraction | None) -> Rows:
    claimed = "" if scene.proved else "claimed "
    inner = scene.fraction
    bracket = None if inner is None or outer is None else Bracket.of(inner, outer)
    size = bracket.inner if bracket else "not measured" if inner is None else percent(inner)
    rows = [(f"{claimed}inner set", f"{size}, in {count(boxes, 'box', 'boxes')}" if boxes else size)]
    if outer is None:
        return [*rows, ("gap", "not known: there is no outer claim")]
    rows.append((f"{claimed}outer set", bracket.outer if bracket else percent(outer, up=True)))
    if scene.proved and bracket:
        rows.append(("gap", f"{bracket.gap}: no invariant set is larger by more than this"))
    return rows


def _sentence(headline: str) -> str:
    """A summary's first line without the verdict in front."""
    rest = headline.partition(": ")[2].rstrip(".")
    return f"{rest[:1].upper()}{rest[1:]}."


def _name(file: object, otherwise: str) -> str:
    """A file's name without its folder, which would mean nothing to a reader on another machine."""
    name = os.path.basename(file) if isinstance(file, str | os.PathLike) else otherwise
    return f"./{name}" if name.startswith("-") else name


def _digest(certificate: Certificate) -> str:
    return hashlib.sha256(certificate.to_bytes()).hexdigest()


def _file_digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
