"""Reading files within a limit, decoding them, and writing them whole or not at all."""

import codecs
import gzip
import io
import os
import shutil
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from rigorcis.errors import InputError, InputWarning
from rigorcis.text.messages import printable

_CHUNK = 2**20
_KEPT_UNMEASURED = 32 * 2**20

# The mark of UTF-32-LE starts with that of UTF-16-LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The content of a file, unzipped if it is gzipped. More than `limit` bytes of either are refused."""
    where = printable(os.fspath(path))
    if "\0" in os.fspath(path):
        raise InputError(f"{where} is not a file name. Check the path.")
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > limit:
                raise _too_large(where, limit)
            data = b"".join(_chunks(file, limit, where))
    except OSError as error:
        raise InputError(f"cannot read {where}: {error.strerror}. Check the path.") from None
    return _unzip(data, limit, where) if data.startswith(b"\x1f\x8b") else data


def _unzip(data: bytes, limit: int, where: str) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            head = file.read(min(limit, _KEPT_UNMEASURED) + 1)
            if len(head) <= min(limit, _KEPT_UNMEASURED):
                return head
            # Measure a large content before keeping it, so that refusing one takes little memory.
            file.seek(0)
            size = sum(map(len, _chunks(file, limit, f"{where}, unzipped,")))
            file.seek(0)
            return file.read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{where} is a damaged or truncated gzip file. Copy or write it again.") from None


def _chunks(file: io.BufferedIOBase, limit: int, where: str) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK):
        size += len(chunk)
        if size > limit:
            raise _too_large(where, limit)
        yield chunk


def _too_large(where: str, limit: int) -> InputError:
    size = f"{limit / 2**20:g} MiB" if limit >= 2**20 else f"{limit:,} bytes"
    return InputError(f"{where} is larger than the limit of {size}. Check that it is the file you meant.")


def decode(data: bytes, where: str) -> str:
    """The text of a file, with `\\n` for every kind of line end.

    Unicode encodings are told from the first bytes. Nothing marks a code page, so a line that is not
    UTF-8 is read as Windows-1252, with a warning.
    """
    encoding, body = _encoding(data)
    try:
        text = body.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
        if not encoding and b"\0" in body:
            raise _not_text(where) from None
        if encoding:
            raise InputError(
                f"{where}, line {line}: the text is not valid {encoding.upper()}. Save the file as UTF-8."
            ) from None
        text = _code_page(body, f"{where}, line {line}")
    if "\0" in text:
        raise _not_text(where)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _not_text(where: str) -> InputError:
    return InputError(f"{where} is not a text file. Check that it is the file you meant.")


def _encoding(data: bytes) -> tuple[str | None, bytes]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, data[len(mark) :]
    # Our formats start with ASCII, whose zero bytes give a wide encoding away.
    match [byte == 0 for byte in data[:4]]:
        case [False, True, True, True]:
            return "utf-32-le", data
        case [True, True, True, False]:
            return "utf-32-be", data
        case [False, True, *_]:
            return "utf-16-le", data
        case [True, False, *_]:
            return "utf-16-be", data
    return None, data


def _code_page(data: bytes, where: str) -> str:
    try:
        text = "".join(map(_mixed_line, io.BytesIO(data)))
    except UnicodeDecodeError:
        raise InputError(f"{where}: the text is neither UTF-8 nor Windows-1252. Save it as UTF-8.") from None
    warnings.warn(
        f"{where}: the text is not UTF-8, and was read as Windows-1252. "
        "If a name looks wrong, save the file as UTF-8.",
        InputWarning,
        stacklevel=3,
    )
    return text


def _mixed_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252")


def ensure_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, before the work that would fill it. It leaves no file."""
    with _writing(path):
        if not _is_stream(path):
            scratch = _scratch_beside(_target(path))
            scratch.touch(exist_ok=False)
            scratch.unlink()


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an exception."""
    with _writing(path):
        if _is_stream(path):
            with open(path, "wb") as stream:
                yield stream
            return
        target = _target(path)
        scratch = _scratch_beside(target)
        try:
            with open(scratch, "x+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)


def atomic_write(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file, so that it holds either all of its old content or all of the new."""
    with atomic_file(path) as file:
        file.write(data)


@contextmanager
def _writing(path: str | os.PathLike[str]) -> Iterator[None]:
    where = printable(os.fspath(path))
    if os.path.isdir(path) or not os.path.basename(path) or "\0" in os.fspath(path):
        raise InputError(f"cannot write '{where}': it is a folder, or no file name. Name a file.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {where}: it is read-only. Choose another path.")
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"cannot write {where}: {error.strerror or error}. "
            "Choose a folder that exists, is writable and has room."
        ) from None


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether the path is a device or a pipe, such as /dev/null, which must not be replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _target(path: str | os.PathLike[str]) -> Path:
    """The file to replace: a symbolic link is written through."""
    return Path(os.path.realpath(path))


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".rigorcis-{os.urandom(8).hex()}.tmp")
