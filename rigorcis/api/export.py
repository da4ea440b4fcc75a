"""Writing a certified set in a format that other programs read."""

import hashlib
import os
from pathlib import Path

from rigorcis.control import c_source, write_csv, write_mat, write_npz
from rigorcis.errors import InputError
from rigorcis.runtime import require_certified
from rigorcis.runtime.checking import Subject
from rigorcis.text import atomic_file, atomic_write, ensure_writable, printable, quoted

_TABLES = {"csv": write_csv, "npz": write_npz, "mat": write_mat}
_FORMATS = (*_TABLES, "smt2", "c")


def export(
    certificate: Subject,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    outer: bool = False,
    check: bool = True,
) -> None:
    """Write a certificate, a result or a certificate's file as csv, npz, mat, smt2 or c.

    The format defaults to the ending of `path`. With `outer`, a table holds the outer set. The certifier
    must pass the certificate first, unless `check` is false.
    """
    kind = (Path(path).suffix[1:] if format is None else format).lower()
    if kind not in _FORMATS:
        cause = (
            f"the name {quoted(os.fspath(path))} tells no format"
            if format is None
            else f"unknown format {quoted(format)}"
        )
        raise InputError(f"{cause}. Give --format with one of {', '.join(_FORMATS)}.")
    if outer and kind not in _TABLES:
        raise InputError(
            f"the format {kind} is about the inner set. Leave out --outer, or export csv, npz or mat."
        )
    source = (
        certificate if isinstance(certificate, str | os.PathLike) and os.path.isfile(certificate) else None
    )
    ensure_writable(path)
    if source and os.path.exists(path) and os.path.samefile(source, path):
        raise InputError(
            f"{printable(os.fspath(path))} is the certificate itself. Choose another output file."
        )
    passed = require_certified(certificate, check)
    if kind in _TABLES:
        with atomic_file(path) as file:
            _TABLES[kind](passed, file, outer=outer)
    elif kind == "c":
        digest = hashlib.sha256(Path(source).read_bytes()).hexdigest() if source else None
        atomic_write(path, c_source(passed, digest).encode())
    else:
        from rigorcis.evidence.smt2 import script

        atomic_write(path, script(passed).encode())
