"""The claim and its assumptions, as HTML. No text of the user's enters them, only numbers.

Here `$S` stands for the symbol S, and `$B_i` for one with a subscript.
"""

import re
from fractions import Fraction

from rigorcis.auditor import ClaimedBoxes
from rigorcis.certificate import InnerClaim
from rigorcis.evidence.pictures import Scene, lists_inputs
from rigorcis.runtime.summary import count
from rigorcis.text import format_number


def _typeset(text: str) -> str:
    return re.sub(r"\$(\w)", r"<i>\1</i>", re.sub(r"\$(\w)_(\w)", r"<i>\1<sub>\2</sub></i>", text))


def _formula(*lines: str) -> str:
    """On a narrow screen a line breaks at its wide spaces first."""
    whole = (re.sub(r"&e[mn]sp;", r"\g<0></span><span>", f"<span>{line}</span>") for line in lines)
    return f'<p class="formula">{"<br>".join(whole)}</p>'


def _margin(scene: Scene) -> Fraction:
    return scene.claim.margin if isinstance(scene.claim, InnerClaim) else Fraction(0)


def claim(scene: Scene) -> str:
    parts = [] if scene.proved else ["<p><b>This is what was claimed. It has not been proved.</b></p>"]
    if not isinstance(scene.claim, InnerClaim | ClaimedBoxes):
        parts += _some_input(f"the polytope of {count(len(scene.claim.rows), 'inequality', 'inequalities')}")
    elif not len(scene.claim.boxes):
        parts.append("<p>The inner set $S is empty, so no state is claimed to be safe.</p>")
    else:
        union = f"the union of {count(len(scene.claim.boxes), 'closed box', 'closed boxes')}"
        listed = isinstance(scene.claim, InnerClaim) or lists_inputs(scene)
        parts += _every_input(union, _margin(scene)) if listed else _some_input(union)
    if scene.doomed is not None:
        remark = " The margin plays no part in this." if _margin(scene) else ""
        parts += [
            "<p><b>Outer claim.</b> From a state that is not in the outer set $O, no controller can stay "
            "in Ω for ever under all disturbances. So the maximal controlled invariant set $S* lies "
            f"between the two sets.{remark}</p>",
            _formula("$S ⊆ $S* ⊆ $O"),
        ]
    return _typeset("\n".join(parts))


def _every_input(union: str, margin: Fraction) -> list[str]:
    error = f", even if it is moved by up to $r = {format_number(margin)} on every axis" if margin else ""
    offset, plus = (", ∀ $e ∈ [−$r, $r]<sup>$n</sup>", " + $e") if margin else ("", "")
    return [
        f"<p><b>Inner claim.</b> The set $S is {union} $B_i in the region Ω, each with a non-empty set $U_i "
        "of allowed inputs. From every state of a box, under every input of its set and every disturbance, "
        f"the next state is defined and lies in $S{error}. So a controller that starts in $S, and always "
        "takes an input of a box that holds the state, stays in Ω for ever.</p>",
        _formula(
            "$S = ⋃<sub>$i</sub> $B_i ⊆ Ω,&emsp;∅ ≠ $U_i ⊆ $U",
            f"∀ $i, ∀ $x ∈ $B_i, ∀ $u ∈ $U_i, ∀ $w ∈ $W{offset}:&ensp;$f($x, $u, $w){plus} ∈ $S",
        ),
    ]


def _some_input(shape: str) -> list[str]:
    return [
        f"<p>The set $S is {shape}, and lies in the region Ω. Every state of $S has an allowed input under "
        "which, for every disturbance, the next state is defined and lies in $S. So from $S the state can "
        "be kept in Ω for ever.</p>",
        _formula("$S ⊆ Ω", "∀ $x ∈ $S, ∃ $u ∈ $U, ∀ $w ∈ $W:&ensp;$f($x, $u, $w) ∈ $S"),
    ]


def assumptions(scene: Scene) -> list[str]:
    if margin := _margin(scene):
        exactness = (
            "The state is known and the input is applied exactly, but for the margin: it covers any errors "
            f"that together move the next state by at most {format_number(margin)} on every axis."
        )
    else:
        exactness = (
            "The state is known exactly, and the input is applied exactly. There is no margin, so an error "
            "of a sensor, an actuator or floating-point arithmetic is not covered."
        )
    items = [
        "The plant follows the discrete-time model above exactly, in real arithmetic.",
        "Every disturbance lies in $W. It may change freely from step to step, and may depend on the input."
        if scene.problem.disturbances
        else "There is no disturbance: the model declares none.",
        exactness,
        "The state starts in $S.",
        "At every step, without delay, the controller applies an input that the claim allows for the state."
        if scene.problem.inputs
        else "No controller acts on the system: the model declares no input.",
        "The region Ω describes what is safe.",
    ]
    return [_typeset(item) for item in items]


def not_claimed(scene: Scene) -> list[str]:
    items = [
        "That the model matches the plant. That needs evidence of its own.",
        "Anything about the time between two steps. If the model comes from a differential equation, the "
        "error of that approximation is not covered.",
        "That $S is the largest safe set: a state outside it may be safe too."
        if scene.doomed is None
        else "Anything about the undecided states, which lie in the outer set but not in $S.",
        "Stability, convergence or performance, or that any implementation of a controller is correct.",
        "Qualification of this tool, or compliance with any standard.",
    ]
    return [_typeset(item) for item in items]
