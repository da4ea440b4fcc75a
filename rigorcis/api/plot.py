"""Drawing a result."""

import os
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from rigorcis import runtime
from rigorcis.api.arguments import Number, Path
from rigorcis.api.result import Result
from rigorcis.auditor import Audit
from rigorcis.errors import InputError
from rigorcis.evidence import pictures
from rigorcis.evidence.pictures import Scene
from rigorcis.model import Problem, Variable
from rigorcis.runtime.checking import Subject, certificate_of
from rigorcis.text import atomic_write, ensure_writable, exact, format_number, quoted, suggestion

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(
    subject: "Subject | Audit",
    path: Path | None = None,
    *,
    ax: "Axes | None" = None,
    states: str | Iterable[str] | None = None,
    at: Mapping[str, Number] | None = None,
    inputs: bool | str = False,
    check: bool = True,
) -> "Figure":
    """Draw a result, an audit, a certificate or its file. Returns the figure, and saves it if given a path.

    `states` names one or two states for the axes, and `at` gives values to others. `inputs` draws the inputs
    over the state instead: all of them, or the one named. With `ax`, one panel is drawn there. What has no
    verdict yet goes to the certifier first; if `check` is false, the picture calls its sets only claimed.
    """
    file_format = None if path is None else _format(path)
    scene = _scene(subject, check)
    shown, fixed = _plane(scene.problem, states, at or {})
    columns = _columns(scene.problem, inputs)
    if ax is None:
        draw = pictures.inputs_figure(scene, shown, fixed, columns) if inputs else None
        figure = draw or pictures.states_figure(scene, shown, fixed)
    else:
        if len(columns) > 1:
            name = scene.problem.inputs[0].name
            raise InputError(f"one `ax` holds one input. Name it, as in inputs={quoted(name)}.")
        if inputs:
            pictures.inputs_on(ax, scene, shown[0], fixed, columns[0])
        else:
            pictures.states_on(ax, scene, shown, fixed)
        figure = ax.figure.figure  # The second step leads from a subfigure to its figure.
    if path is not None and file_format:
        atomic_write(path, pictures.encode(figure, file_format))
    return figure


def _format(path: Path) -> str:
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in pictures.FORMATS:
        raise InputError(f"the name {quoted(os.fspath(path))} tells no format. End it in .png, .svg or .pdf.")
    ensure_writable(path)
    return ending


def _scene(subject: "Subject | Audit", check: bool) -> Scene:
    if isinstance(subject, Audit):
        return Scene.of_audit(subject)
    if isinstance(subject, Result) and subject._outcome is not None:
        return Scene.of_certificate(subject.certificate, subject._outcome)
    if not check:
        return Scene.of_certificate(certificate_of(subject), None)
    with runtime.Display() as display:
        checked = runtime.check(subject, progress=display.progress)
    return Scene.of_certificate(checked.certificate, checked.outcome)


def _place(name: str, variables: Sequence[Variable], role: str) -> int:
    names = [variable.name for variable in variables]
    if name not in names:
        known = f"The {role}s are {', '.join(names)}."
        raise InputError(f"there is no {role} {quoted(name)}.{suggestion(str(name), names)} {known}")
    return names.index(name)


def _plane(
    problem: Problem, states: str | Iterable[str] | None, at: Mapping[str, Number]
) -> tuple[tuple[int, ...], dict[int, Fraction]]:
    """The states along the axes, and the values of those that are fixed, by position."""
    fixed = {_place(name, problem.states, "state"): exact(value) for name, value in at.items()}
    for axis, value in fixed.items():
        state = problem.states[axis]
        if not state.outer[0] <= value <= state.outer[1]:
            ends = " and ".join(map(format_number, state.outer))
            raise InputError(
                f"the slice lies outside the range of {state.name}. Give a value between {ends}."
            )
    if states is None:
        shown = tuple(axis for axis in range(len(problem.states)) if axis not in fixed)[:2]
    else:
        names = [name.strip() for name in states.split(",")] if isinstance(states, str) else states
        shown = tuple(_place(name, problem.states, "state") for name in names)
    if len(shown) not in (1, 2) or len({*shown, *fixed}) < len(shown) + len(fixed):
        raise InputError(
            "a picture needs one state, or two different ones, that `at` does not fix. Name such."
        )
    return shown, fixed


def _columns(problem: Problem, inputs: bool | str) -> Sequence[int]:
    if inputs and not problem.inputs:
        raise InputError("this problem has no inputs to draw. Leave out `inputs` to see its states.")
    if isinstance(inputs, str):
        return [_place(inputs, problem.inputs, "input")]
    return range(len(problem.inputs) if inputs else 0)
