"""Bounds on an expression over a box.

Sums, rational multiples, `abs`, `min`, `max` and arithmetic on single numbers are exact, so an image that
only touches a boundary is seen not to cross it. Everything else is rounded outward by `rigorcis.interval`.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from rigorcis import interval
from rigorcis.interval import DomainError, Interval
from rigorcis.model.algebra import bits, exact_power
from rigorcis.model.calculus import derivative
from rigorcis.model.expression import Call, Expr, Power, Product, Quotient, Sum, Var, walk
from rigorcis.text import limits

Range = tuple[Fraction, Fraction]
Ranges = Mapping[str, Range]
# The natural bounds of the nodes that have been visited on one box.
Known = dict[Expr, Range]


def evaluate(expr: Expr, box: Mapping[str, Interval]) -> Interval:
    """The natural inclusion function: each operation is applied to the bounds of its operands."""
    return Interval.of(*_natural(expr, _ranges(box, expr.names), {}))


def jacobian(
    rows: Sequence[Expr], names: Sequence[str], box: Mapping[str, Interval]
) -> tuple[tuple[Interval, ...], ...]:
    """Bounds J on the slopes of the rows: f(x) - f(y) lies in J(x - y) for all x and y in the box.

    Variables that are not in `names` may be anywhere in the box, but are the same in x and y.
    """
    ranges = _ranges(box, box)
    known: Known = {}
    for row in rows:
        # 1/x says nothing about log(x) unless log(x) is defined.
        _natural(row, ranges, known)
    try:
        slopes = [[_natural(derivative(row, name), ranges, known) for name in names] for row in rows]
    except DomainError as error:
        # The rows are defined, so this must not pass for a proof that they are not.
        raise DomainError(f"a slope has no bound: {error}") from None
    return tuple(tuple(Interval.of(*slope) for slope in row) for row in slopes)


def bounds(expr: Expr, box: Ranges) -> Range:
    """The natural bounds, tightened by moving each variable in which `expr` is monotone to an end."""
    known: Known = {}
    natural = _natural(expr, box, known)
    if natural[0] == natural[1] or _is_separate(expr):
        return natural
    return _end(expr, box, known, 0), _end(expr, box, known, 1)


def constant_bounds(expr: Expr, known: Known) -> Range:
    """The bounds of an expression without variables. `known` is added to, and saves work the next time."""
    _visit(walk(expr, known=known), {}, known)
    return known[expr]


def _ranges(box: Mapping[str, Interval], names: Iterable[str]) -> Ranges:
    return {name: (box[name].lo, box[name].hi) for name in names}


def _is_separate(expr: Expr) -> bool:
    """Whether the expression is affine and rational, so that its natural bounds are its range."""
    return isinstance(expr, Var) or (isinstance(expr, Sum) and expr.depth == 1)


def _end(expr: Expr, box: Ranges, known: Known, end: int) -> Fraction:
    """The lower (0) or upper (1) bound. Each pass moves to a face of the box that holds the extreme."""
    best = known[expr][end]
    while fixed := _monotone_ends(expr, box, known, end):
        box = {**box, **fixed}
        known = {node: value for node, value in known.items() if node.names.isdisjoint(fixed)}
        try:
            value = _natural(expr, box, known)[end]
        except DomainError:
            break
        best = min(best, value) if end else max(best, value)
    return best


def _monotone_ends(expr: Expr, box: Ranges, known: Known, end: int) -> Ranges:
    fixed = {}
    for name in expr.names:
        side = box[name]
        if side[0] == side[1]:
            continue
        try:
            lo, hi = _natural(derivative(expr, name), box, known)
        except DomainError:
            continue
        if lo.numerator >= 0 or hi.numerator <= 0:
            point = side[end if lo.numerator >= 0 else 1 - end]
            fixed[name] = point, point
    return fixed


@lru_cache(maxsize=4096)
def _order(expr: Expr) -> tuple[Expr, ...]:
    return tuple(walk(expr))


def _natural(expr: Expr, box: Ranges, known: Known) -> Range:
    if expr not in known:
        _visit(_order(expr), box, known)
    return known[expr]


def _visit(nodes: Iterable[Expr], box: Ranges, known: Known) -> None:
    for node in nodes:
        if node in known:
            continue
        if type(node) is Var:
            known[node] = _side(box[node.name])
        elif type(node) is Sum:
            known[node] = _sum(node, known)
        elif type(node) is Product:
            known[node] = _product(known[node.left], known[node.right])
        elif type(node) is Quotient:
            known[node] = _quotient(known[node.top], known[node.bottom])
        elif type(node) is Power:
            known[node] = _power(known[node.base], node.exponent)
        elif type(node) is Call:
            known[node] = _call(node.function, [known[argument] for argument in node.arguments])
        else:
            known[node] = _ends(interval.pi())


def _side(side: Range) -> Range:
    lo, hi = side
    if type(lo) is not Fraction or type(hi) is not Fraction:
        if not isinstance(lo, Fraction | int) or not isinstance(hi, Fraction | int):
            raise TypeError("a box is made of ints and Fractions: a float has been rounded already")
        return Fraction(lo), Fraction(hi)
    return side


def _ends(value: Interval) -> Range:
    return value.lo, value.hi


def _sum(node: Sum, known: Known) -> Range:
    if not node.terms:
        return node.constant, node.constant
    # The running sums are a/b and c/d. They are reduced only at the end, which is most of a Fraction's cost.
    a, b = c, d = node.constant.as_integer_ratio()
    for coefficient, term in node.terms:
        p, q = coefficient.as_integer_ratio()
        lo, hi = known[term] if p >= 0 else known[term][::-1]
        top, bottom = lo.as_integer_ratio()
        a, b = a * q * bottom + p * top * b, b * q * bottom
        top, bottom = hi.as_integer_ratio()
        c, d = c * q * bottom + p * top * d, d * q * bottom
        if b.bit_length() + d.bit_length() > limits.RATIONAL_BITS:
            lo, hi = _shortened(Fraction(a, b), Fraction(c, d))
            (a, b), (c, d) = lo.as_integer_ratio(), hi.as_integer_ratio()
    return Fraction(a, b), Fraction(c, d)


def _shortened(lo: Fraction, hi: Fraction) -> Range:
    """The range, rounded outward if its ends have grown too long to keep exact."""
    return (lo, hi) if max(bits(lo), bits(hi)) <= limits.RATIONAL_BITS else _ends(Interval.of(lo, hi))


def _product(left: Range, right: Range) -> Range:
    if left[0] == left[1]:
        left, right = right, left
    factor = right[0]
    if factor != right[1]:
        return _ends(Interval.of(*left) * Interval.of(*right))
    lo, hi = left if factor.numerator >= 0 else left[::-1]
    return _shortened(factor * lo, factor * hi)


def _quotient(top: Range, bottom: Range) -> Range:
    if bottom[0] == bottom[1] != 0:
        return _product(top, (1 / bottom[0],) * 2)
    return _ends(Interval.of(*top) / Interval.of(*bottom))


def _power(base: Range, exponent: int) -> Range:
    if base[0] == base[1] and (value := exact_power(base[0], exponent)) is not None:
        return value, value
    return _ends(Interval.of(*base) ** exponent)


def _call(function: str, arguments: list[Range]) -> Range:
    match function:
        case "abs":
            lo, hi = arguments[0]
            return max(lo, -hi, Fraction(0)), max(-lo, hi)
        case "min":
            return min(lo for lo, _ in arguments), min(hi for _, hi in arguments)
        case "max":
            return max(lo for lo, _ in arguments), max(hi for _, hi in arguments)
        case "switch":
            (lo, hi), positive, negative = arguments
            if lo >= 0 or hi <= 0:
                return positive if lo >= 0 else negative
            return min(positive[0], negative[0]), max(positive[1], negative[1])
    return _ends(interval.FUNCTIONS[function](*(Interval.of(*argument) for argument in arguments)))
