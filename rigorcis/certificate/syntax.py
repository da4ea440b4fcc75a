"""The JSON under a certificate: text to plain values, and checks of their shape."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any, NoReturn

from rigorcis.errors import InputError
from rigorcis.text import limits, plain_signs, quoted, suggestion

FORMAT = "rigorcis-certificate"
HOW_TO_WRITE = "Write a certificate with `rigorcis solve PROBLEM -o CERT`."

_TOML_TABLE = re.compile(r"^[ \t]*\[[ \t]*(states|dynamics)[ \t]*\]", re.IGNORECASE | re.MULTILINE)
_STRING_OR_PASTED = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^\x00-\x7f]+')


def parse(text: str) -> object:
    """Read JSON that has no repeated key and no number but integers."""
    try:
        try:
            return _loads(text)
        except json.JSONDecodeError as error:
            stray = text[error.pos : error.pos + 1]
            if plain_signs(stray) == stray:
                raise
            return _loads(_STRING_OR_PASTED.sub(_as_typed, text))
    except json.JSONDecodeError as error:
        raise InputError(_diagnosis(text, error)) from None
    except RecursionError:
        raise InputError("its brackets are nested far deeper than any certificate's.") from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        raise InputError(f"a number is past the limit of {limits.NUMBER_CHARACTERS:,} characters.") from None


def _loads(text: str) -> object:
    return json.loads(text, object_pairs_hook=_object, parse_float=_inexact, parse_constant=_not_finite)


def _as_typed(match: re.Match[str]) -> str:
    return match[0] if match[0].startswith('"') else plain_signs(match[0])


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {shown(key)} is repeated in one object. Keep only one.")
    return entries


def _inexact(text: str) -> NoReturn:
    raise InputError(
        f"the bare number {text[:40]} is not an integer, and JSON tools round such numbers."
        f' Write it in quotes, as "{text[:40]}".'
    )


def _not_finite(text: str) -> NoReturn:
    raise InputError(f"{text} is not a number. Write an exact, finite one in quotes.")


def _diagnosis(text: str, error: json.JSONDecodeError) -> str:
    if not text or text.isspace():
        return f"the file is empty. {HOW_TO_WRITE}"
    if not text.lstrip().startswith("{"):
        if FORMAT in text[:4096]:
            return "other text stands before the certificate's opening '{'. Remove it."
        if _TOML_TABLE.search(text[: 1 << 20]):
            return f"this is a problem file, not a certificate. {HOW_TO_WRITE}"
        return (
            "this is not a certificate, which is JSON and starts with '{'."
            " To judge another tool's result, use `rigorcis audit PROBLEM FILE`."
        )
    rest = text[error.pos :].strip()
    cut_short = error.msg.startswith("Unterminated") or re.fullmatch(r"[\w\\.+-]{0,6}", rest)
    if cut_short and error.msg != "Extra data":
        return f"the file is truncated on line {error.lineno}. Copy or write it again."
    if rest[:1] in ("]", "}") and text[: error.pos].rstrip().endswith(","):
        return f"line {error.lineno}: JSON allows no comma before a closing bracket. Remove the comma."
    found = unicodedata.name((text[error.pos :] or " ")[0], "control character").lower()
    cause = error.msg.removesuffix(" at")
    return (
        f"line {error.lineno}, column {error.colno}: malformed JSON at the {found} ({cause})."
        " Mend the file there, or write it again."
    )


def shown(value: object) -> str:
    """A value for a message: short, and free of control characters."""
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "an object"
    return quoted(value) if isinstance(value, str) else json.dumps(value)[:40]


def fields(
    value: object, where: str, required: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Any]:
    """An object with just these keys, which may be written in any case."""
    entries = folded(value, where)
    known = [*required, *optional]
    for key in entries:
        if key not in known:
            hint = suggestion(key, known) or f" The keys here are {', '.join(known)}."
            raise InputError(f"{where}: unknown key {shown(key)}.{hint}")
    for key in required:
        if key not in entries:
            raise InputError(f"{where}: the key '{key}' is missing. Add it.")
    return entries


def folded(value: object, where: str) -> dict[str, Any]:
    """An object, with its keys in lower case."""
    if not isinstance(value, dict):
        raise InputError(f"{where}: expected an object, found {shown(value)}.")
    if all(map(str.islower, value)):
        return value
    return _object([(key.lower(), entry) for key, entry in value.items()])


def items(value: object, where: str, length: int | None = None, each: str = "") -> list[Any]:
    """A list; where a length is given, `each` says what its entries are."""
    if not isinstance(value, list) or length not in (None, len(value)):
        expected = "a list" if length is None else f"a list of {length} ({each})"
        raise InputError(f"{where}: expected {expected}, found {shown(value)}.")
    return value


def whole_number(value: object, where: str) -> int:
    """An index, rank or version, quoted or not."""
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,19}", value.strip()):
        value = int(value)
    if type(value) is not int or not 0 <= value < 2**63:
        raise InputError(f"{where}: expected an integer from 0 to 2^63 - 1, found {shown(value)}.")
    return value
