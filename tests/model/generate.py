"""Random expressions, and the ways that people spell them. Everything is drawn from a `random.Random`."""

import re
import unicodedata
from fractions import Fraction

UNARY = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "abs"]
_NUMBERS = ["0", "1", "2", "3", "0.1", "0.5", "pi"]
_EXPONENTS = ["0", "1", "2", "3", "-1", "-2", "1.5", "(4/2)", "sqrt(4)", "abs(-2)"]


def text(rng, *names, depth=3):
    """An expression that is Python as well. Most operands have no brackets, so precedence matters."""
    if depth == 0 or (depth < 3 and rng.random() < 0.2):
        return rng.choice(names if names and rng.random() < 0.6 else _NUMBERS)

    def part():
        return text(rng, *names, depth=depth - 1)

    def operand():
        return f"({part()})" if rng.random() < 0.35 else part()

    match rng.randrange(10):
        case 0 | 1 | 2 | 3:
            return f"{operand()} {rng.choice('+-*/')} {operand()}"
        case 4 | 5:
            return f"{rng.choice(UNARY)}({part()})"
        case 6:
            return f"{rng.choice(['min', 'max'])}({', '.join(part() for _ in range(rng.randint(2, 3)))})"
        case 7 | 8:
            return f"{operand()}**{rng.choice(_EXPONENTS) if rng.random() < 0.8 else operand()}"
    return rng.choice("--+") + operand()


def number(rng):
    return Fraction(rng.randint(-10, 20), 10)


NAMES = [
    "θ",
    "ω_1",
    "durée",
    "lambda",
    "I",
    "e",
    "E1",
    "sin",
    "ln",
    "np",
    "inf",
    "_",
    "速度",
    "\xb5",
    "ẋ",
    "l·l",
]

_SPELLINGS = {
    "**": ["^", "^", ".^"],
    "*": ["×", "·", "⋅", ".*"],
    "/": ["÷", "./"],
    "-": ["−", "–"],
    "<=": ["≤"],
    ">=": ["≥"],
    " ": ["", "", "\xa0", "\t", "\n  "],
    "0.1": [".1", "1E-1", "10e−2", "0.100"],
    "0.5": [".5", "5.e-1"],
    "2": ["2.", "2.0", "0.2e+1"],
    "pi": ["π", "np.pi", "math.pi"],
    "log": ["ln", "np.log"],
    "abs": ["fabs", "np.absolute"],
    "min": ["np.minimum"],
    "max": ["maximum"],
    **{name: [f"arc{name[1:]}", f"numpy.arc{name[1:]}"] for name in ("asin", "acos", "atan")},
    **{name: [f"np.{name}", f"math.{name}"] for name in ("sin", "cos", "tanh", "exp", "sqrt")},
    "**2": ["²", "^2"],
    "**-1": ["⁻¹", "^ −1"],
}


def respelt(rng, plain, renamed):
    """The same expression, with other names for its variables and with pasted or foreign spellings."""

    def spelling(match):
        token = match[0]
        if token in renamed:
            return unicodedata.normalize(rng.choice(["NFC", "NFD"]), renamed[token])
        return rng.choice([token, *_SPELLINGS.get(token, [])])

    return re.sub(r"\*\*(?:2|-1)(?![\d.])|\*\*|[<>]=|[\w.]+|.", spelling, plain)
