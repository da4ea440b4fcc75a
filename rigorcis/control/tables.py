"""A certificate's boxes as a table: exact in CSV, and rounded to doubles in arrays."""

import csv
import io
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from rigorcis.certificate import Boxes, Certificate, InnerClaim, PolytopeClaim
from rigorcis.control.doubles import RoundedBoxes, round_down, round_nearest, round_up
from rigorcis.control.pieces import Piece, dot
from rigorcis.errors import InputError, InputWarning
from rigorcis.model import Box, Problem, Variable
from rigorcis.text import format_number

Arrays = dict[str, NDArray[Any]]

_MAT_TITLE = b"MATLAB 5.0 MAT-file, written by rigorcis".ljust(116)


def no_double_remedy(problem: Problem) -> str:
    """What to do about an input set that holds no double."""
    for variable in problem.inputs:
        for value in variable.values or ():
            if round_nearest(value) != value:
                return (
                    f"The listed value {format_number(value)} of {variable.name} is not a double: list whole "
                    f"numbers and scale them in the dynamics, as in 0.1*{variable.name}, then solve again."
                )
    return "Solve again with a small --margin, or with another --eps, so that no state needs one exact input."


def inner_claim(certificate: Certificate, purpose: str) -> InnerClaim:
    if not certificate.inner:
        raise InputError(
            f"this certificate holds a polytope, and {purpose} needs boxes. Export it as npz or mat, "
            "or run `rigorcis solve` on its problem to get boxes."
        )
    return certificate.inner


def _outer_boxes(certificate: Certificate) -> Boxes:
    if not certificate.outer:
        raise InputError("this certificate has no outer set. Solve with --outer to get one.")
    return certificate.outer.boxes


def _input_boxes(claim: InnerClaim) -> dict[int, list[Box]]:
    """For each input set in use, a box inside each of its polytopes."""
    return {
        number: list(dict.fromkeys(Piece(shape).inner_box for shape in claim.input_sets[number]))
        for number in np.unique(claim.choice).tolist()
    }


def write_csv(certificate: Certificate, file: BinaryIO, *, outer: bool) -> None:
    """A row for each box and input box, or for each outer box."""
    problem = certificate.problem
    if outer:
        variables, rows = problem.states, _cells(_outer_boxes(certificate))
    else:
        claim = inner_claim(certificate, "a box CSV")
        inputs = {
            number: [[format_number(end) for side in box for end in side] for box in boxes]
            for number, boxes in _input_boxes(claim).items()
        }
        pairs = zip(_cells(claim.boxes), claim.choice.tolist(), strict=True)
        variables = problem.states + problem.inputs
        rows = (state + box for state, number in pairs for box in inputs[number])
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    # A name is an identifier, so with its suffix no spreadsheet takes it for a number or a formula.
    writer.writerow(f"{variable.name}_{end}" for variable in variables for end in ("lo", "hi"))
    writer.writerows(rows)
    text.detach()


def _cells(boxes: Boxes) -> Iterator[list[str]]:
    texts = [np.array(list(map(format_number, axis)), dtype=object) for axis in boxes.coordinates]
    table = np.concatenate([axis[boxes.indices[:, k]] for k, axis in enumerate(texts)], axis=1)
    return (row.tolist() for row in table)


def arrays(certificate: Certificate, *, outer: bool) -> Arrays:
    """The arrays that docs/control.md lists."""
    problem = certificate.problem
    names: Arrays = {"states": np.array([variable.name for variable in problem.states], dtype=str)}
    if outer:
        boxes = _outer_boxes(certificate)
        # Rounding outward is rounding inward with the two ends in each other's place.
        hi, lo = RoundedBoxes(boxes).bounds(boxes.indices[:, :, ::-1])
        return names | {"lo": lo, "hi": hi}
    names["inputs"] = np.array([variable.name for variable in problem.inputs], dtype=str)
    if certificate.polytope:
        return names | _polytope_arrays(certificate.polytope, problem.states)
    assert certificate.inner
    return names | _inner_arrays(certificate.inner, len(problem.inputs))


def _inner_arrays(claim: InnerClaim, inputs: int) -> Arrays:
    lo, hi = RoundedBoxes(claim.boxes).bounds(claim.boxes.indices)
    sets = {
        number: [[(round_up(least), round_down(most)) for least, most in box] for box in boxes]
        for number, boxes in _input_boxes(claim).items()
    }
    choice = claim.choice.tolist()
    rows = [box for number in choice for box in sets[number]]
    ranges = np.array(rows, dtype=np.float64).reshape(len(rows), inputs, 2)
    if (ranges[:, :, 0] > ranges[:, :, 1]).any():
        warnings.warn(
            "some input boxes, such as a listed 0.1, hold no double. Their rows have input_lo > input_hi, "
            "and neither end is certified. The CSV is exact.",
            InputWarning,
            stacklevel=2,
        )
    return {
        "lo": lo,
        "hi": hi,
        "input_lo": ranges[:, :, 0].copy(),
        "input_hi": ranges[:, :, 1].copy(),
        "input_box": np.repeat(np.arange(len(choice)), np.array([len(sets[k]) for k in choice], dtype=int)),
        "margin": np.array(round_down(claim.margin)),
    }


def _polytope_arrays(claim: PolytopeClaim, states: Sequence[Variable]) -> Arrays:
    """Each bound is lowered by the most that rounding its normal can change a product in the bounding box."""
    sizes = [max(map(abs, state.outer)) for state in states]
    normals, offsets = [], []
    for *normal, bound in claim.rows:
        normals.append(list(map(round_nearest, normal)))
        errors = (abs(a - Fraction(near)) for a, near in zip(normal, normals[-1], strict=True))
        offsets.append(round_down(bound - dot(errors, sizes)))
    corners = np.array([list(map(round_nearest, vertex)) for vertex in claim.shape.vertices])
    return {"A": np.array(normals), "b": np.array(offsets), "vertices": corners.reshape(-1, len(states))}


def write_npz(certificate: Certificate, file: BinaryIO, *, outer: bool) -> None:
    content: dict[str, Any] = arrays(certificate, outer=outer)
    np.savez_compressed(file, **content)


def write_mat(certificate: Certificate, file: BinaryIO, *, outer: bool) -> None:
    """The arrays in MATLAB's ways: names in cell arrays, and rows counted from 1."""
    from scipy.io import savemat

    content = arrays(certificate, outer=outer)
    content |= {key: value.astype(object) for key, value in content.items() if value.dtype.kind == "U"}
    if "input_box" in content:
        content["input_box"] = content["input_box"] + 1.0
    data = io.BytesIO()
    savemat(data, content, do_compression=True, oned_as="column")
    # scipy's own title holds the time, and the same certificate should give the same bytes.
    file.write(_MAT_TITLE + data.getvalue()[len(_MAT_TITLE) :])
