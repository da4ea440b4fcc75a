from fractions import Fraction

import numpy as np
import pytest

from rigorcis.errors import InputError
from tests.auditor.files import CONTAINERS, write_arrays
from tests.auditor.systems import box, doubling, reading

X, Y = np.array([0.0, 1, 3]), np.array([-1.0, 0, 2])
VALUES = np.array([[-1.0, -1, -1], [0, 2, -1], [1, np.inf, -1]])
GRID = {"x": X, "y": Y, "values": VALUES}
SAFE_CELL = [box(1, 3, -1, 0)]


def cells(source, **options):
    return list(reading(source, **options).claimed.boxes)


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("values", [VALUES, VALUES >= 0], ids=["numbers", "mask"])
def test_cells_whose_corners_are_all_safe(tmp_path, container, values):
    assert cells(write_arrays(tmp_path / "grid", container, {**GRID, "values": values})) == SAFE_CELL


@pytest.mark.parametrize("container", CONTAINERS)
def test_one_state(tmp_path, container):
    path = write_arrays(tmp_path / "grid", container, {"x": X, "values": [-1, 1, 1]})
    assert cells(path, problem=doubling()) == [box(1, 3)]


def test_the_reading_is_stated():
    found = reading({**GRID, "values": 5 - VALUES}, safe="below", level=Fraction(5))
    assert list(found.claimed.boxes) == SAFE_CELL
    assert found.taken == "the cells whose corners are all safe (1 of 4), where safe means values ≤ 5"
    assert "indexed by x, then y" in found.remarks[0]


def test_a_stored_tenth_is_at_the_level_one_tenth():
    values = np.where(VALUES >= 0, 0.1, 1).astype(np.float32)
    assert cells({**GRID, "values": values}, safe="below", level=Fraction(1, 10)) == SAFE_CELL


def test_other_rules_for_cells():
    assert reading(GRID, cells="any").claimed.boxes.volume() == 9
    assert reading(GRID, cells="centred").claimed.boxes.volume() == Fraction(5, 2) * 2


def test_descending_coordinates():
    assert cells({**GRID, "y": Y[::-1], "values": VALUES[:, ::-1]}) == SAFE_CELL


def test_meshgrid_order():
    assert cells({**GRID, "values": VALUES.T}, axes="xy") == SAFE_CELL
    oblong = {"x": X, "y": Y[:2], "values": VALUES[:, :2].T}
    assert cells(oblong) == SAFE_CELL
    assert "as meshgrid does" in reading(oblong).remarks[0]
    with pytest.raises(InputError, match=r"needs \(3, 2\)"):
        reading(oblong, axes="ij")


@pytest.mark.parametrize(("indexing", "values"), [("ij", VALUES), ("xy", VALUES.T)])
def test_meshes_settle_the_order(indexing, values):
    x, y = np.meshgrid(X, Y, indexing=indexing)
    assert cells({"x": x, "y": y, "values": values}) == SAFE_CELL


def test_other_names():
    assert cells({"X": X, "Y": Y, "V": VALUES}) == SAFE_CELL
    assert cells({"x": X, "y": Y, "V": VALUES, "W": -VALUES}, names={"values": "V"}) == SAFE_CELL
    assert cells({"x": Y, "y": X, "V": VALUES}, names={"x": "y", "y": "x"}) == SAFE_CELL


def test_an_array_that_is_not_read_is_named():
    assert reading({**GRID, "level": 0.5}).remarks[0] == "Passed over: 'level'."


@pytest.mark.parametrize(
    ("values", "hint"),
    [(np.ones((3, 3)), "Every point"), (1 - np.pad([[2, 2]], ((1, 1), (1, 0))), "--safe below")],
)
def test_a_doubtful_default_is_pointed_out(values, hint):
    assert hint in reading({**GRID, "values": values}).remarks[-1]


def test_merging_keeps_the_set():
    x, y = np.arange(251), np.arange(203)
    safe = (np.hypot(x[:, None] - 150, y - 90) < 120) & (np.hypot(x[:, None] - 140, y - 70) > 9)
    expected = safe[1:, 1:] & safe[1:, :-1] & safe[:-1, 1:] & safe[:-1, :-1]
    found = cells({"x": x, "y": y, "values": safe})
    covered = np.zeros(expected.shape, dtype=int)
    for (left, right), (bottom, top) in found:
        covered[int(left) : int(right), int(bottom) : int(top)] += 1
    assert np.array_equal(covered, expected)
    assert len(found) < expected.sum() / 5


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        ({**GRID, "values": VALUES * np.nan}, {}, "NaN"),
        ({**GRID, "values": np.zeros((3, 3, 3))}, {}, "2 states"),
        ({**GRID, "x": [0, 2, 1]}, {}, "rise or fall strictly"),
        ({"x": X, "z": Y, "values": VALUES}, {}, "no coordinates for the state y"),
        ({"x": X, "y": Y, "V": VALUES, "W": VALUES}, {}, "--names values=NAME"),
        ({**GRID, "x": np.eye(3)}, {}, "neither a vector nor a mesh"),
        (GRID, {"safe": "positive"}, "above, below"),
        ({"boxes": [[0, 1, 0, 1]]}, {"safe": "below"}, "options for value grids"),
    ],
)
def test_refusals(arrays, options, message):
    with pytest.raises(InputError, match=message):
        reading(arrays, **options)
