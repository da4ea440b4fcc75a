"""Writing a certified set in a format that other programs read."""

import hashlib
import os
from pathlib import Path

from rigorcis.api.arguments import protect
from rigorcis.control import c_source, write_csv, write_mat, write_npz
from rigorcis.errors import InputError
from rigorcis.runtime import require_certified
from rigorcis.runtime.checking import Subject
from rigorcis.text import atomic_file, atomic_write, quoted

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
    must pass the certificate first, unless `check` is false or the format is smt2.
    """
    protect(path, certificate)
    kind = (Path(path).suffix[1:] if format is None else str(format)).lower()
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
    # An SMT-LIB script asserts nothing: it asks another prover, which must be able to find a claim false.
    passed = require_certified(certificate, check and kind != "smt2")
    if kind in _TABLES:
        with atomic_file(path) as file:
            _TABLES[kind](passed, file, outer=outer)
    elif kind == "c":
        atomic_write(path, c_source(passed, _file_digest(certificate), checked=check).encode())
    else:
        from rigorcis.evidence.smt2 import script

        atomic_write(path, script(passed).encode())


def _file_digest(certificate: Subject) -> str | None:
    if isinstance(certificate, str | os.PathLike) and os.path.isfile(certificate):
        return hashlib.sha256(Path(certificate).read_bytes()).hexdigest()
    return None
