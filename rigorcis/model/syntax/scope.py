"""The names that an expression may use, and what to say about one that it may not."""

import unicodedata
from dataclasses import dataclass, field

from rigorcis.interval import FUNCTIONS
from rigorcis.model.expression import Expr
from rigorcis.model.ranges import Known
from rigorcis.text import quoted, suggestion

SPELLINGS = {name: name for name in FUNCTIONS if name != "pow"} | {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "fabs": "abs",
    "absolute": "abs",
    "minimum": "min",
    "maximum": "max",
}

_FUNCTION_REMEDIES = {
    name: remedy
    for names, remedy in {
        "pow power": "Write a^b.",
        "square sqr": "Write x^2.",
        "cbrt nthroot": "Write x^(1/3), which is defined for x >= 0.",
        "hypot norm": "Write sqrt(x^2 + y^2).",
        "log10 lg": "Write log(x)/log(10).",
        "log2": "Write log(x)/log(2).",
        "log1p": "Write log(1 + x).",
        "expm1": "Write exp(x) - 1.",
        "exp2": "Write 2^x.",
        "atan2 arctan2": "Write atan(y/x), which is the same where x > 0.",
        "asinh arcsinh": "Write log(x + sqrt(x^2 + 1)).",
        "acosh arccosh": "Write log(x + sqrt(x^2 - 1)).",
        "atanh arctanh": "Write log((1 + x)/(1 - x))/2.",
        "sind cosd tand deg2rad radians": "Angles are in radians: write sin(x*pi/180) for x in degrees.",
        "cot": "Write cos(x)/sin(x).",
        "sec": "Write 1/cos(x).",
        "csc": "Write 1/sin(x).",
        "sinc": "Write sin(x)/x, which is undefined at 0.",
        "sat clip clamp": "Write min(max(x, lo), hi).",
        "relu": "Write max(x, 0).",
        "sign sgn heaviside step": "It jumps, and no function here does. Write tanh(k*x) for a steep step.",
        "floor ceil round mod rem if where": "It jumps, and no function here does. Use min, max or abs.",
        "rand randn random uniform normal": "Declare the range of the noise under [disturbances].",
    }.items()
    for name in names.split()
}


@dataclass(frozen=True)
class Meaning:
    """What a name stands for."""

    # "parameter", "state", "input" or "disturbance".
    role: str
    expr: Expr
    # Whether it is a rational constant in the sense of docs/certificate.md, which goes by form alone.
    rational: bool = False
    # The size of a parameter that is no rational constant, written out in brackets.
    tokens: int = 0
    nesting: int = 0


@dataclass
class Scope:
    """The names of one problem, and what its expressions have used and computed so far."""

    # A parameter whose turn has not come has no meaning yet.
    names: dict[str, Meaning | None] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    constants: Known = field(default_factory=dict)
    parameter_tokens: int = 0

    def unknown_name(self, name: str) -> str:
        if name in SPELLINGS:
            return f"the function {name} needs brackets. Write {name}(x), and {name}(x)^2 for its square."
        if name.lower() in ("inf", "infinity", "nan"):
            return f"{quoted(name)} is not a finite number. Write a finite one."
        if name == "e":
            return "unknown name 'e'. Write exp(x) for e^x, or declare e under [parameters]."
        if name == "t":
            return "unknown name 't'. There is no clock: declare what varies with time under [disturbances]."
        close = suggestion(name, ["pi", *self.names])
        # A Cyrillic х looks just like an x.
        letter = next((f" (with {unicodedata.name(c, 'a foreign letter')})" for c in name if c > "z"), "")
        return f"unknown name {quoted(name)}{letter}.{close} Correct it, or declare it under [parameters]."

    def unknown_function(self, name: str) -> str:
        if name in self.names or name in ("pi", "π"):
            return (
                f"{quoted(name)} is not a function. Write * before the bracket for a product, "
                "and leave out a time index such as (k)."
            )
        if f"{name}1" in self.names:
            return f"{quoted(name)} is not a vector. Write {quoted(name + '1')} for its first entry."
        known = " ".join(dict.fromkeys(SPELLINGS.values()))
        remedy = _FUNCTION_REMEDIES.get(name) or f"{suggestion(name, SPELLINGS)} The functions are: {known}."
        return f"unknown function {quoted(name)}. {remedy.lstrip()}"
