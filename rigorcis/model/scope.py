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
    "pow": "Write a^b.",
    "power": "Write a^b.",
    "log10": "Write log(x)/log(10).",
    "log2": "Write log(x)/log(2).",
    "atan2": "Write atan(y/x), which is the same where x > 0.",
    "arctan2": "Write atan(y/x), which is the same where x > 0.",
    "sign": "It jumps, and every function here is continuous. Write tanh(k*x) with a large k.",
    "sat": "Write min(max(x, lo), hi).",
    "clip": "Write min(max(x, lo), hi).",
    "cot": "Write cos(x)/sin(x).",
    "sec": "Write 1/cos(x).",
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
        close = suggestion(name, ["pi", *self.names])
        # A Cyrillic х looks just like an x.
        letter = next((f" (with {unicodedata.name(c, 'a foreign letter')})" for c in name if c > "z"), "")
        return f"unknown name {quoted(name)}{letter}.{close} Correct it, or declare it under [parameters]."

    def unknown_function(self, name: str) -> str:
        if name in self.names or name in ("pi", "π"):
            return f"{quoted(name)} is not a function. Write * before the bracket for a product."
        known = " ".join(dict.fromkeys(SPELLINGS.values()))
        remedy = _FUNCTION_REMEDIES.get(name) or f"{suggestion(name, SPELLINGS)} The functions are: {known}."
        return f"unknown function {quoted(name)}. {remedy.lstrip()}"
