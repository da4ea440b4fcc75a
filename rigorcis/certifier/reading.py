"""The file: its bytes, the shape of its JSON, and exact numbers."""

import gzip
import json
import os
import re
import zlib
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, BinaryIO

MAX_BYTES = 512 << 20
MAX_BITS = 16_384
DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NUMBER = re.compile(rf"[+-]?(?:{DECIMAL}|[0-9]+/0*[1-9][0-9]*)")


class FormatError(ValueError):
    """The certificate breaks the format, or is past one of its limits."""


def read(path: str | os.PathLike[str]) -> Any:
    """The JSON document in a file, which may be gzipped."""
    try:
        with open(path, "rb") as file:
            data = _unzipped(file) if file.peek(2).startswith(b"\x1f\x8b") else _plain(file)
        return json.loads(data, object_pairs_hook=_object, parse_float=_inexact, parse_constant=_inexact)
    except FormatError:
        raise
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(f"cannot read the file ({error}); check its path and that it is whole") from None
    except (ValueError, RecursionError) as error:
        raise FormatError(f"the file is not valid JSON ({error}); is it a whole certificate?") from None


def _plain(file: BinaryIO) -> bytes:
    _within_limit(os.fstat(file.fileno()).st_size)
    data = file.read(MAX_BYTES + 1)  # A pipe has no size until it is read.
    _within_limit(len(data))
    return data


def _unzipped(file: BinaryIO) -> bytes:
    size = file.seek(-4, os.SEEK_END)
    # The trailer gives the unzipped size. Deflate gains a factor of 1,032 at most.
    if MAX_BYTES < int.from_bytes(file.read(), "little") <= 1032 * size:
        raise FormatError(f"the file is cut short, or past the limit of {MAX_BYTES >> 20} MiB, unzipped")
    file.seek(0)
    with gzip.open(file) as stream:
        while stream.read(1 << 20):  # Count the bytes before holding any.
            _within_limit(stream.tell())
        stream.rewind()
        return stream.read(MAX_BYTES)


def _within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise FormatError(f"the certificate is past the limit of {MAX_BYTES >> 20} MiB, unzipped")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise FormatError(f"the key {quote(key)} is repeated; keep one")
    return result


def _inexact(text: str) -> None:
    raise FormatError(f"the JSON number {quote(text)} is not an integer; write exact numbers as strings")


def fields(value: Any, where: str, *keys: str) -> list[Any]:
    """The values of an object that must have exactly these keys."""
    if type(value) is not dict:
        raise FormatError(f"{where}: expected an object with the keys {', '.join(keys)}")
    for key in value:
        if key not in keys:
            raise FormatError(f"{where}: unknown key {quote(key)}; the keys are {', '.join(keys)}")
    try:
        return [value[key] for key in keys]
    except KeyError as error:
        raise FormatError(f"{where}: the key {error} is missing") from None


def entries(value: Any, where: str, least: int = 0, most: int = MAX_BYTES) -> list[Any]:
    if type(value) is not list:
        raise FormatError(f"{where}: expected a list, not {quote(value)}")
    if not least <= len(value) <= most:
        wanted = least if least == most else f"at least {least}" if len(value) < least else f"at most {most}"
        raise FormatError(f"{where}: expected {wanted} entries, not {len(value)}")
    return value


def text(value: Any, where: str) -> str:
    """The text of a number or expression, for which a JSON integer may stand."""
    if type(value) is str:
        return value
    if type(value) is int and value.bit_length() <= MAX_BITS:
        return str(Decimal(value))
    raise FormatError(f"{where}: expected a number or expression in a string, not {quote(value)}")


def number(value: Any, where: str) -> Fraction:
    try:
        return _number(value if type(value) is str else text(value, where))
    except ArithmeticError as error:
        raise FormatError(f"{where}: {quote(value)} {error}") from None


@lru_cache(maxsize=1 << 16)
def _number(written: str) -> Fraction:
    if len(written) > 2500:
        raise ArithmeticError("is past the limit of 2,500 characters in a number")
    if not NUMBER.fullmatch(written):
        raise ArithmeticError("is not a number; write a decimal or p/q")
    if "/" in written:
        return Fraction(*map(int, written.split("/")))
    digits, _, exponent = written.lower().partition("e")
    if abs(int(exponent or 0)) > 1000:
        raise ArithmeticError("is past the limit of ±1,000 on an exponent")
    whole, _, decimals = digits.partition(".")
    shift = int(exponent or 0) - len(decimals)
    return Fraction(int(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def vector(value: Any, where: str, size: int) -> tuple[Fraction, ...]:
    return tuple([number(entry, where) for entry in entries(value, where, size, size)])


def ranges(value: Any, where: str, size: int) -> tuple[tuple[Fraction, Fraction], ...]:
    """A closed box of numbers."""
    box = []
    for pair in entries(value, where, size, size):
        lo, hi = vector(pair, where, 2)
        if lo > hi:
            raise FormatError(f"{where}: the range [{show(lo)}, {show(hi)}] has lo above hi")
        box.append((lo, hi))
    return tuple(box)


def quote(value: Any) -> str:
    """A short and printable form of something from the file."""
    if type(value) is str:
        return repr(value if len(value) <= 60 else value[:60] + "...")
    return "null" if value is None else f"a value of type {type(value).__name__}"


def show(value: Fraction) -> str:
    """An exact decimal if there is a short one, and otherwise p/q."""
    if 10**60 % value.denominator == 0:
        return f"{Decimal(f'{Decimal(int(value * 10**60))}e-60'):f}".rstrip("0").rstrip(".")
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
