"""Bounds on the values and slopes of an expression over a box."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, reduce

from . import intervals as iv
from .expressions import Parsed, Parser, Sum, Term, apply, combine
from .intervals import ONE, UNIT, ZERO, Interval, Undecided, Undefined

# The first and second derivative of each smooth function.
DERIVATIVES = {
    name: [Parser(text, {"x": Parsed(apply("variable"))}).parse().expression for text in texts]
    for name, texts in {
        "sin": ("cos(x)", "-sin(x)"),
        "cos": ("-sin(x)", "-cos(x)"),
        "tan": ("1 + tan(x)^2", "2*tan(x) + 2*tan(x)^3"),
        "asin": ("1/sqrt(1 - x^2)", "x/sqrt(1 - x^2)^3"),
        "acos": ("-1/sqrt(1 - x^2)", "-x/sqrt(1 - x^2)^3"),
        "atan": ("1/(1 + x^2)", "-2*x/(1 + x^2)^2"),
        "sinh": ("cosh(x)", "sinh(x)"),
        "cosh": ("sinh(x)", "cosh(x)"),
        "tanh": ("1 - tanh(x)^2", "2*tanh(x)^3 - 2*tanh(x)"),
        "exp": ("exp(x)", "exp(x)"),
        "log": ("1/x", "-1/x^2"),
        "sqrt": ("0.5/sqrt(x)", "-0.25/sqrt(x)^3"),
        "reciprocal": ("-1/x^2", "2/x^3"),
    }.items()
}


def operate(term: Term, values: list[Interval]) -> Interval:
    match term.operation:
        case "pi":
            return iv.pi()
        case "*":
            return reduce(iv.multiply, values)
        case "^":
            return iv.power(values[0], term.integer)
        case "pow":
            return iv.real_power(*values)
        case "min" | "max":
            pick = min if term.operation == "min" else max
            return pick(lo for lo, _ in values), pick(hi for _, hi in values)
    return iv.FUNCTIONS[term.operation](values[0])


@lru_cache(maxsize=4096)
def _constant(term: Term) -> Interval:
    return operate(term, [Ranges(()).of(argument) for argument in term.arguments])


class Ranges:
    """Rule natural-range: interval arithmetic over one box. A bound also proves that it is defined."""

    def __init__(self, box: Sequence[Interval], *, retry: bool = True) -> None:
        self.box, self.retry = box, retry
        self.known: dict[Term, Interval] = {}
        self.known_slopes: dict[tuple[Term, int], Interval] = {}

    def of(self, expression: Sum) -> Interval:
        total = expression.constant, expression.constant
        for term, coefficient in expression.terms:
            total = iv.add(total, iv.scale(coefficient, self.term(term)))
        return total

    def term(self, term: Term) -> Interval:
        if term.operation == "variable":
            return self.box[term.integer]
        if term not in self.known:
            self.known[term] = self._compound(term) if term.variables else _constant(term)
        return self.known[term]

    def _compound(self, term: Term) -> Interval:
        values = [self.of(argument) for argument in term.arguments]
        try:
            return operate(term, values)
        except Undecided as error:
            if isinstance(error, Undefined) or not self.retry:
                raise
        # Overestimation alone may have left the domain, as in sqrt(x - x^2) from 0.
        return operate(term, [Ranges(self.box, retry=False).tight(argument) for argument in term.arguments])

    def slope(self, expression: Sum, variable: int) -> Interval:
        """Rule slopes: contains every difference quotient along one variable, kinks included."""
        total = ZERO
        for term, coefficient in expression.terms:
            if coefficient and variable in term.variables:
                if (term, variable) not in self.known_slopes:
                    self.known_slopes[term, variable] = self._term_slope(term, variable)
                total = iv.add(total, iv.scale(coefficient, self.known_slopes[term, variable]))
        return total

    def _term_slope(self, term: Term, variable: int) -> Interval:
        values = [self.of(argument) for argument in term.arguments]
        slopes = [self.slope(argument, variable) for argument in term.arguments]
        match term.operation:
            case "variable":
                return ONE
            case "*":
                total, so_far = ZERO, ONE
                for value, slope in zip(values, slopes, strict=True):
                    total = iv.add(iv.multiply(total, value), iv.multiply(so_far, slope))
                    so_far = iv.multiply(so_far, value)
                return total
            case "abs" | "min" | "max":
                live = [self.slope(branch, variable) for branch in self.branches(term)]
                return min(lo for lo, _ in live), max(hi for _, hi in live)
            case "pow":
                outer = iv.multiply(values[1], iv.real_power(values[0], iv.subtract(values[1], ONE)))
                if slopes[1] != ZERO:
                    growth = reduce(iv.multiply, [self.term(term), iv.log(values[0]), slopes[1]])
                    return iv.add(iv.multiply(outer, slopes[0]), growth)
            case "^":
                outer = iv.scale(term.integer, iv.power(values[0], term.integer - 1))
            case name:
                outer = Ranges(values, retry=False).of(DERIVATIVES[name][0])
        return iv.multiply(outer, slopes[0])

    def branches(self, term: Term) -> list[Sum]:
        """Rule branches: the arguments that matter in a min or max. abs(a) is max(a, -a).

        One that never beats the best can be left out, even if it ties with it where the box touches the kink.
        """
        sign, arguments = -1 if term.operation == "min" else 1, list(term.arguments)
        if term.operation == "abs":
            arguments.append(combine([(-1, arguments[0])]))
        best = max(arguments, key=lambda argument: iv.scale(sign, self.of(argument)))
        leads = (self.of(combine([(sign, best), (-sign, other)]))[0] for other in arguments)
        return [best, *(other for other, lead in zip(arguments, leads, strict=True) if lead < 0)]

    def extreme(
        self, expression: Sum, side: int, unreached: Collection[tuple[int, int]] = ()
    ) -> tuple[Fraction, bool]:
        """A lower (side 0) or upper (side 1) bound, and whether it is strict off the `unreached` faces.

        Rule monotone-range: a variable in which the expression is monotone moves to the face where the
        extreme lies, one variable after another. A face is a pair (variable, side).
        """
        here, bound, strict, moved = self, self.of(expression)[side], False, True
        while moved:
            moved = False
            for variable in sorted(expression.variables):
                box = list(here.box)
                with suppress(Undecided):
                    lo, hi = here.slope(expression, variable) if box[variable][0] < box[variable][1] else UNIT
                    if lo >= 0 or hi <= 0:
                        end = side if lo >= 0 else 1 - side
                        box[variable] = iv.point(box[variable][end])
                        face = Ranges(box, retry=self.retry)
                        here, bound, moved = face, face.of(expression)[side], True
                        strict |= (lo > 0 or hi < 0) and (variable, end) in unreached
        return bound, strict

    def tight(self, expression: Sum) -> Interval:
        if not expression.nonlinear.terms:
            return self.of(expression)
        return self.extreme(expression, 0)[0], self.extreme(expression, 1)[0]


def tight(expression: Sum, box: Sequence[Interval]) -> Interval:
    """The best range of an expression. Boxes that differ only in variables that it lacks share the work."""
    return _tight(
        expression, tuple(side if k in expression.variables else ZERO for k, side in enumerate(box))
    )


@lru_cache(maxsize=4096)
def _tight(expression: Sum, box: tuple[Interval, ...]) -> Interval:
    return Ranges(box).tight(expression)
