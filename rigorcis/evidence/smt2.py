"""The inner claim as an SMT-LIB script: each `check-sat` is unsat exactly when one part of it holds.

Every question asks for a counterexample. The script's symbols are ours (x1, u1, w1, …); names from the
problem file appear only in comments, escaped to ASCII.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputHull, InputSet
from rigorcis.errors import InputError
from rigorcis.evidence.smt2_terms import Terms, both, either, in_box, joined, literal, outside_open
from rigorcis.interval import DomainError
from rigorcis.model import Problem, Variable, bounds
from rigorcis.text import quoted

_HEADER = """\
; The inner claim of a rigorcis certificate. S is the union of the boxes B, each with its input set V.
; Each check-sat asks for a counterexample to one part, so the claim holds exactly when all are unsat:
;   region  B lies in the region
;   inputs  V is not empty, and lies in U
;   image   for x in B, u in V, w in W and e within the margin, y = f(x, u, w) + e is defined and in S
; An image question lists only the boxes that y can reach. Leaving one out could never give a false unsat.
; Run it with: z3 FILE"""


def script(certificate: Certificate) -> str:
    """The script, whether or not the claim is true. It says nothing of an outer claim or a start set."""
    problem, claim = certificate.problem, certificate.inner
    if claim is None:
        raise InputError(
            "SMT-LIB export covers sets of boxes, and this certificate holds a polytope. "
            "Check it with `rigorcis check`, which decides a polytope exactly."
        )
    if not len(claim.boxes):
        raise InputError("the inner set is empty, so there is no claim to export. Try a smaller --eps.")
    _refuse_doubtful_bounds(problem, claim)
    return "\n".join(
        [_HEADER, *_model(problem, claim), *_sets(problem, claim), *_questions(problem, claim), ""]
    )


def _symbols(letter: str, count: int) -> list[str]:
    return [f"{letter}{k}" for k in range(1, count + 1)]


def _model(problem: Problem, claim: InnerClaim) -> Iterator[str]:
    """The variables, f, U, W and the region."""
    groups = {"x": problem.states, "u": problem.inputs, "w": problem.disturbances}
    x, u, w = (_symbols(letter, len(group)) for letter, group in groups.items())
    named = dict(zip((v.name for group in groups.values() for v in group), x + u + w, strict=True))
    terms = Terms(named)
    rows = [
        terms.of(row, f"the next value of {quoted(state.name)}")
        for state, row in zip(problem.states, problem.dynamics, strict=True)
    ]
    constraints = [terms.of(each, f"constraint {k}") for k, each in enumerate(problem.region.constraints, 1)]
    errors = _symbols("e", len(x)) if claim.margin else []

    yield f"; The problem as written: {json.dumps(problem.to_document())}"
    yield f"(set-logic {'QF_LRA' if terms.linear else 'QF_NRA'})"
    yield from (f"(declare-const {symbol} Real) ; {json.dumps(name)}" for name, symbol in named.items())
    yield from (f"(declare-const {symbol} Real)" for symbol in errors)
    yield from terms.helpers
    for i, (row, _) in enumerate(rows):
        yield f"(define-fun y{i + 1} () Real {joined('+', [row, *errors[i : i + 1]], '0')})"
    yield _predicate("defined", both(condition for _, conditions in rows for condition in conditions))
    yield _predicate("in_U", both(map(_admissible, u, problem.inputs)))
    disturbed = tuple(each.inner for each in problem.disturbances)
    yield _predicate("in_W", in_box(w + errors, disturbed + ((-claim.margin, claim.margin),) * len(errors)))
    region = [
        either(in_box(x, part.inner) for part in problem.region.include),
        *(outside_open(x, part.outer) for part in problem.region.exclude),
        *(both([*conditions, f"(>= {value} 0)"]) for value, conditions in constraints),
    ]
    yield _predicate("in_region", both(region))


def _predicate(name: str, body: str) -> str:
    return f"(define-fun {name} () Bool {body})"


def _admissible(symbol: str, variable: Variable) -> str:
    if variable.values is None:
        return in_box([symbol], (variable.inner,))
    return either(f"(= {symbol} {literal(value)})" for value in variable.values)


def _used_sets(claim: InnerClaim) -> dict[int, InputSet]:
    return {k: claim.input_sets[k] for k in sorted(set(claim.choice.tolist()))}


def _sets(problem: Problem, claim: InnerClaim) -> Iterator[str]:
    """Membership of a point in each box, and of u in each input set."""
    point = _symbols("p", len(problem.states))
    signature = " ".join(f"({symbol} Real)" for symbol in point)
    for row, box in enumerate(claim.boxes):
        yield f"(define-fun B{row} ({signature}) Bool {in_box(point, box)})"
    used = _used_sets(claim)
    hulls = [len(part.vertices) for parts in used.values() for part in parts if isinstance(part, InputHull)]
    # The weights are free constants. That reads "for some weights", since an input set is never negated.
    weights = _symbols("weight", max(hulls, default=0))
    yield from (f"(declare-const {symbol} Real)" for symbol in weights)
    u = _symbols("u", len(problem.inputs))
    for k, parts in used.items():
        members = (in_box(u, p.bounds) if isinstance(p, InputBox) else _in_hull(u, p, weights) for p in parts)
        yield _predicate(f"V{k}", either(members))


def _in_hull(u: Sequence[str], hull: InputHull, weights: Sequence[str]) -> str:
    weights = weights[: len(hull.vertices)]
    conditions = [f"(>= {weight} 0)" for weight in weights] + [f"(= {joined('+', weights, '0')} 1)"]
    for symbol, values in zip(u, zip(*hull.vertices, strict=True), strict=True):
        parts = [f"(* {literal(value)} {weight})" for value, weight in zip(values, weights, strict=True)]
        conditions.append(f"(= {symbol} {joined('+', parts, '0')})")
    return both(conditions)


def _questions(problem: Problem, claim: InnerClaim) -> Iterator[str]:
    x, y = (" ".join(_symbols(letter, len(problem.states))) for letter in "xy")
    for k, parts in _used_sets(claim).items():
        # The polytopes of a certificate are never empty, so only an empty list of them is.
        yield _question(f"inputs {k}", [f"V{k}", "(not in_U)"] if parts else ["true"])
    for row, k in enumerate(claim.choice.tolist()):
        yield _question(f"region {row}", [f"(B{row} {x})", "(not in_region)"])
        lands = either(f"(B{near} {y})" for near in _reachable(problem, claim, row))
        yield _question(f"image {row}", [f"(B{row} {x})", f"V{k}", "in_W", f"(not (and defined {lands}))"])


def _question(title: str, conditions: Iterable[str]) -> str:
    return f"; {title}\n(push 1) (assert {both(conditions)}) (check-sat) (pop 1)"


def _reachable(problem: Problem, claim: InnerClaim, row: int) -> Iterable[int]:
    """Every box that the image of this one can meet, so that asking about these alone is exact."""
    names = [v.name for v in problem.states + problem.disturbances + problem.inputs]
    fixed = claim.boxes[row] + tuple(each.outer for each in problem.disturbances)
    found: set[int] = set()
    for part in claim.inputs(row):
        ranges = dict(zip(names, fixed + part.bounds, strict=True))
        try:
            image = [bounds(expression, ranges) for expression in problem.dynamics]
        except DomainError:
            return range(len(claim.boxes))
        found.update(
            claim.boxes.meeting(tuple((a - claim.margin, b + claim.margin) for a, b in image)).tolist()
        )
    return sorted(found)


def _refuse_doubtful_bounds(problem: Problem, claim: InnerClaim) -> None:
    """An irrational bound is written rounded, which changes no answer if the claim stays clear of it."""
    doubtful = [each.name for each in problem.disturbances if each.inner != each.outer]
    used = [part.bounds for parts in _used_sets(claim).values() for part in parts]
    for j, variable in enumerate(problem.inputs):
        if _reaches_rounding((box[j] for box in used), [(variable.inner, variable.outer)]):
            doubtful.append(variable.name)
    parts = problem.region.include + problem.region.exclude
    for i, state in enumerate(problem.states):
        if _reaches_rounding((box[i] for box in claim.boxes), [(p.inner[i], p.outer[i]) for p in parts]):
            doubtful.append(state.name)
    if doubtful:
        raise InputError(
            f"SMT-LIB cannot state the irrational bound on {quoted(doubtful[0])} exactly, and the claim "
            "depends on it. Write the bound as a decimal, and solve again."
        )


Side = tuple[Fraction, Fraction]


def _reaches_rounding(sides: Iterable[Side], rounded: Iterable[tuple[Side, Side]]) -> bool:
    slivers = {
        (min(pair), max(pair))
        for inner, outer in rounded
        for pair in zip(inner, outer, strict=True)
        if pair[0] != pair[1]
    }
    return bool(slivers) and any(lo < end and start < hi for lo, hi in sides for start, end in slivers)
