"""Exact numbers to and from text."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction

from rigorcis.errors import InputError
from rigorcis.text import limits
from rigorcis.text.messages import quoted

_MINUS_SIGNS = "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"
_SPACES = "\f\v\xa0\u1680\u202f\u205f\u2060\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200C)))
_PLAIN = str.maketrans(dict.fromkeys(_MINUS_SIGNS, "-") | dict.fromkeys(_SPACES, " ") | {"\uff0b": "+"})

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+) */ *([0-9]+)")
_MOST_ZEROS = 20


def plain_signs(text: str) -> str:
    """The text with typographic minus signs and spaces replaced by ASCII ones, character for character."""
    return text if text.isascii() else text.translate(_PLAIN)


def parse_number(text: str) -> Fraction:
    """The value of a decimal, such as `-.5` or `1E-3`, or of `p/q`."""
    plain = plain_signs(text).strip()
    if len(plain) > limits.NUMBER_CHARACTERS:
        raise InputError(
            f"the number {quoted(plain)} is longer than the limit of {limits.NUMBER_CHARACTERS:,} "
            "characters. Write fewer digits."
        )
    if decimal := _DECIMAL.fullmatch(plain):
        sign, whole, places, exponent = decimal.groups("")
        power = int(exponent or 0)
        if abs(power) > limits.EXPONENT:
            raise InputError(
                f"the exponent of {quoted(plain)} is past the limit of ±{limits.EXPONENT:,}. "
                "Change the units."
            )
        digits, power = int(sign + whole + places), power - len(places)
        return Fraction(digits * 10**power) if power >= 0 else Fraction(digits, 10**-power)
    if ratio := _RATIO.fullmatch(plain):
        if int(ratio[2]) == 0:
            raise InputError(f"{quoted(plain)} divides by zero. Write p/q with q above 0.")
        return Fraction(int(ratio[1]), int(ratio[2]))
    if plain.lstrip("+-").lower() in ("inf", "infinity", "∞", "nan"):
        raise InputError(f"{quoted(plain)} is not a finite number. Write a finite one.")
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?", plain):
        raise InputError(f"{quoted(plain)} has a decimal comma. Write {without_comma(plain)}.")
    raise InputError(f"{quoted(plain)} is not a number. Write a decimal such as -0.25 or 1e-3, or p/q.")


def without_comma(number: str) -> str:
    """What to write in place of a number with a comma in it. Both readings are offered for `1,500`."""
    point = quoted(number.replace(",", "."))
    if re.fullmatch(r"[+-]?[1-9][0-9]{,2},[0-9]{3}", number):
        return f"{point} ({quoted(number.replace(',', ''))} if the comma separates thousands)"
    return point


def exact(value: object) -> Fraction:
    """The number that a Python or numpy value stands for. A float stands for its shortest decimal."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float):
        # str() of a numpy double follows numpy's print options, which can drop digits.
        return parse_number(repr(float(value)))
    if isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool):
        return parse_number(str(value))
    raise InputError(f"{quoted(value)} is not a number. Give an int, a float, a Fraction or a string.")


def format_number(value: Fraction) -> str:
    """The exact value as a decimal if it has one within the limits, and otherwise as `p/q`."""
    top, bottom = value.numerator, value.denominator
    twos = (bottom & -bottom).bit_length() - 1
    fives = round(math.log(bottom >> twos, 5))
    if 5**fives << twos == bottom:
        places = max(twos, fives)
        decimal = "-" * (top < 0) + _decimal(_digits(abs(top) * 10**places // bottom), places)
        if bottom == 1 or len(decimal) <= limits.NUMBER_CHARACTERS:
            return decimal
    return f"{_digits(top)}/{_digits(bottom)}"


def _digits(integer: int) -> str:
    # str() refuses an int of more than 4,300 digits.
    return str(Decimal(integer))


def _decimal(digits: str, places: int) -> str:
    significant = digits.rstrip("0")
    exponent = len(digits) - 1 - places
    zeros = max(len(digits) - len(significant), -exponent)
    if zeros > _MOST_ZEROS and abs(exponent) <= limits.EXPONENT:
        return f"{significant[0]}.{significant[1:]}".rstrip(".") + f"e{exponent}"
    digits = digits.zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits


def simplest_between(lo: Fraction, hi: Fraction) -> Fraction:
    """The number in [lo, hi] with the smallest denominator, and of those the nearest to zero."""
    if lo > hi:
        raise ValueError("the interval is empty")
    if lo <= 0 <= hi:
        return Fraction(0)
    if hi < 0:
        return -simplest_between(-hi, -lo)
    # Follow the continued fraction that both ends share. p/q and r/s are its last two convergents.
    p, q, r, s = 1, 0, 0, 1
    a, b, c, d = lo.numerator, lo.denominator, hi.numerator, hi.denominator
    while (ceiling := -(-a // b)) * d > c:
        whole = ceiling - 1
        p, q, r, s = whole * p + r, whole * q + s, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return Fraction(ceiling * p + r, ceiling * q + s)
