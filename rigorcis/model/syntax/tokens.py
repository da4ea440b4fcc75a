"""Splitting an expression into tokens, and giving unusual spellings their plain form."""

import re
import unicodedata
from collections.abc import Container
from enum import Enum, auto
from typing import NamedTuple

from rigorcis.text import plain_signs, quoted

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_MICRO, _MU = "\xb5", "\u03bc"
_RAISED = str.maketrans(SUPERSCRIPTS, "0123456789+-")

_OPERATORS = {text: text for text in ("**", "<=", ">=", *"+-*/^(),")} | {
    ".*": "*",
    "./": "/",
    ".^": "^",
    **dict.fromkeys("×·⋅∙∗✕", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("≤≦⩽", "<="),
    **dict.fromkeys("≥≧⩾", ">="),
}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<operator>{'|'.join(map(re.escape, _OPERATORS))})"
    r"|(?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
)
_SPACE = re.compile(r"[ \t\r\n]*")
_MODULE = re.compile(r"(?:np|numpy|math)\.(?=[A-Za-z])")
_ASCII_NAME = re.compile(r"\w*", re.ASCII)

_AMBIGUOUS = {
    r"(?<![\w.])[0-9]++·[0-9]": "may be a product or a point. Write * or a point.",
    # Text that is copied from a paper loses its superscripts.
    r"[0-9] ?[×·⋅] ?10-[0-9]": "may be a power of ten or a difference. Write 1e-3, or put spaces around -.",
}
_REMEDIES = {
    "<>≠": "A constraint is a <= b or a >= b. Elsewhere, use min, max or abs in place of a comparison.",
    "=": "A constraint is a <= b or a >= b, and a row of [dynamics] holds only the right-hand side.",
    "[]{}": "Use round brackets, and give each variable a name of its own, such as x1.",
    "'’′": "There are no derivatives or transposes. Give a derivative a state of its own.",
    "&": "Write each constraint as an entry of its own.",
    "|": "Write abs(x) for |x|.",
    "√": "Write sqrt(x).",
    "°": "Angles are in radians: write 30*pi/180.",
    "∞": "Write a finite number.",
    "%": "Write 5% as 0.05. There is no remainder operator.",
    "#;": "Remove it. A comment goes after the closing quote.",
    "₀₁₂₃₄₅₆₇₈₉": "Write a plain digit, as in x1.",
    "±": "Declare a disturbance for an uncertain value.",
    ".": "A point belongs in a number. The only prefixes allowed are np., numpy. and math.",
}


class ExpressionError(Exception):
    """A mistake at an offset into the text of an expression. Its reader adds the file and the line."""

    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset


class Kind(Enum):
    NUMBER = auto()
    NAME = auto()
    # A name after `np.` or the like, which is never one of the user's own.
    LIBRARY_NAME = auto()
    OPERATOR = auto()
    END = auto()


class Token(NamedTuple):
    kind: Kind
    text: str
    start: int
    end: int


def plain_name(name: str, declared: Container[str] = ()) -> str:
    """The name with its accents composed, and with μ or the micro sign as it was declared.

    No reader can tell those spellings apart. This is not NFKC, which would also turn x² into x2.
    """
    if name.isascii():
        return name
    name = unicodedata.normalize("NFC", name)
    spellings = name, name.replace(_MICRO, _MU), name.replace(_MU, _MICRO)
    return next((spelling for spelling in spellings if spelling in declared), name)


def tokenize(text: str, declared: Container[str]) -> list[Token]:
    """The tokens of the text, and then one of the kind END."""
    text = plain_signs(text)
    for pattern, message in _AMBIGUOUS.items():
        if found := re.search(pattern, text):
            raise ExpressionError(f"{quoted(found[0])} {message}", found.start())
    tokens: list[Token] = []
    at = _skip(_SPACE, text, 0)
    while at < len(text):
        match = _TOKEN.match(text, at)
        tokens += _symbols(match) if match else [_name(text, at, declared)]
        at = _skip(_SPACE, text, tokens[-1].end)
    return [*tokens, Token(Kind.END, "", at, at)]


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at


def _symbols(match: re.Match[str]) -> list[Token]:
    written, (start, end) = match[0], match.span()
    if match.lastgroup == "number":
        return [Token(Kind.NUMBER, re.sub(r"\.(?![0-9])", "", written), start, end)]
    if match.lastgroup == "operator":
        return [Token(Kind.OPERATOR, _OPERATORS[written], start, end)]
    plain = written.translate(_RAISED)
    digits = plain.lstrip("+-")
    signs = [Token(Kind.OPERATOR, sign, start, start) for sign in "^" + plain.removesuffix(digits)]
    return [*signs, Token(Kind.NUMBER, digits, start, end)]


def _name(text: str, start: int, declared: Container[str]) -> Token:
    first = _skip(_MODULE, text, start)
    if not text[first].isidentifier():
        raise _stray(text[first], first)
    end = _name_end(text, first, stop="·")
    # The middle dot is legal in a name. It means a product unless that very name has been declared.
    if text.startswith("·", end) and text[first - 1 : first] != "·":
        whole = _name_end(text, end, stop="")
        end = whole if plain_name(text[first:whole], declared) in declared else end
    kind = Kind.NAME if first == start else Kind.LIBRARY_NAME
    return Token(kind, plain_name(text[first:end], declared), start, end)


def _name_end(text: str, at: int, stop: str) -> int:
    while (at := _skip(_ASCII_NAME, text, at)) < len(text):
        if text[at] == stop or not f"_{text[at]}".isidentifier():
            break
        at += 1
    return at


def _stray(character: str, at: int) -> ExpressionError:
    remedy = next(
        (remedy for characters, remedy in _REMEDIES.items() if character in characters),
        "Use numbers, names, + - * / ^, round brackets and functions.",
    )
    name = "" if character.isascii() else f" ({unicodedata.name(character, 'no name').lower()})"
    return ExpressionError(f"{quoted(character)}{name} cannot stand here. {remedy}", at)
