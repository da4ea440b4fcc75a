"""A problem together with claims about it, and its file."""

import gzip
import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from rigorcis.certificate import syntax
from rigorcis.certificate.boxes import share
from rigorcis.certificate.claims import InnerClaim, OuterClaim, PolytopeClaim
from rigorcis.certificate.reader import read_claims
from rigorcis.certificate.syntax import FORMAT
from rigorcis.certificate.writer import ClaimWriter, layout, plain
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.text import atomic_write, decode, limits, printable, read_bytes

VERSION = 1


@dataclass(frozen=True, eq=False)
class Certificate:
    """A problem, an inner or a polytope claim, and perhaps an outer claim. It holds no verdict."""

    problem: Problem
    inner: InnerClaim | None
    outer: OuterClaim | None = None
    polytope: PolytopeClaim | None = None
    notes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (self.inner is None) == (self.polytope is None):
            raise ValueError("a certificate has exactly one of an inner and a polytope claim")

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Certificate":
        """Read a file, gzipped or not. This checks its form, not its claims."""
        where = printable(os.fspath(path))
        text = decode(read_bytes(path, limits.CERTIFICATE_BYTES), where)
        try:
            document = syntax.parse(text)
            del text
            return cls.from_document(document)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None

    @classmethod
    def from_document(cls, document: object) -> "Certificate":
        _require_known_version(document)
        top = syntax.fields(document, "certificate", ("format", "version", "problem", "claims"), ("notes",))
        notes = top.get("notes", {})
        if not isinstance(notes, dict) or not all(isinstance(note, str) for note in notes.values()):
            raise InputError("notes: expected an object whose values are strings.")
        problem = Problem.from_document(top["problem"])
        claims = read_claims(top["claims"], problem)
        return cls(problem, claims.get("inner"), claims.get("outer"), claims.get("polytope"), notes)

    def to_document(self) -> dict[str, Any]:
        """The file's content as plain dicts and lists. Boxes keep their row numbers."""
        document = self._document()
        return document | {"claims": [plain(claim) for claim in document["claims"]]}

    def to_bytes(self) -> bytes:
        """The file's content before any gzip."""
        data = io.BytesIO()
        # Half a surrogate pair can only stand in a string, where this spelling is JSON's own escape.
        data.writelines(piece.encode(errors="backslashreplace") for piece in layout(self._document()))
        data.write(b"\n")
        return data.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Replace the file in one step, gzipped if its name ends in .gz."""
        data = self.to_bytes()
        if os.fspath(path).lower().endswith(".gz"):
            packed = io.BytesIO()
            # Unlike gzip.compress, GzipFile writes the same header on every system.
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=packed, mtime=0) as stream:
                stream.write(data)
            data = packed.getvalue()
        atomic_write(path, data)

    def _document(self) -> dict[str, Any]:
        writer = ClaimWriter()
        claims = [writer.inner(self.inner)] if self.inner else []
        claims += [writer.polytope(self.polytope)] if self.polytope else []
        claims += [writer.outer(self.outer)] if self.outer else []
        head = {"format": FORMAT, "version": VERSION, "problem": self.problem.to_document()}
        notes = {"notes": dict(sorted(self.notes.items()))} if self.notes else {}
        return head | notes | {"claims": claims}

    @cached_property
    def fraction(self) -> Fraction:
        """The volume of the inner set or polytope, as a share of the bounding box."""
        frame = tuple(state.outer for state in self.problem.states)
        if self.polytope:
            return self.polytope.share(frame)
        assert self.inner
        return share(self.inner.boxes.volume(), frame)

    @cached_property
    def outer_fraction(self) -> Fraction | None:
        """The share of the bounding box that lies in the outer set. Irrational bounds round it up."""
        if not self.outer:
            return None
        states = self.problem.states
        volume = self.outer.boxes.volume_within(tuple(state.outer for state in states))
        return share(volume, tuple(state.inner for state in states))

    def __repr__(self) -> str:
        parts = [f"{len(self.inner.boxes):,} inner boxes"] if self.inner else []
        parts += [f"a polytope of {len(self.polytope.rows):,} rows"] if self.polytope else []
        parts += [f"{len(self.outer.boxes):,} outer boxes"] if self.outer else []
        title = f" for {self.problem.name!r}" if self.problem.name else ""
        return f"<Certificate{title}: {', '.join(parts)}>"


def _require_known_version(document: object) -> None:
    """This comes first: a later version may have keys that this one would call mistakes."""
    top = syntax.folded(document, "certificate") if isinstance(document, dict) else {}
    if top.get("format") != FORMAT:
        raise InputError(
            f'this JSON is not a certificate: it lacks "format": "{FORMAT}". {syntax.HOW_TO_WRITE}'
        )
    if "version" in top and (version := syntax.whole_number(top["version"], "version")) != VERSION:
        remedy = "Upgrade rigorcis to read it." if version > VERSION else syntax.HOW_TO_WRITE
        raise InputError(f"the format has version {version}, and this release reads {VERSION}. {remedy}")
