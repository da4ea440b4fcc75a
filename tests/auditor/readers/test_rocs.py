import numpy as np
import pytest

from rigorcis.errors import InputError
from tests.auditor.files import CONTAINERS, write_arrays
from tests.auditor.systems import box, doubling, entries, reading

# Square tables, so that one read in the wrong order has the right shape and the wrong content.
PAVING = {
    "pavings": [[-4, -1, -2, 2], [-1, 0, -2, 2], [0, 1, -2, 2], [1, 4, -2, 2]],
    "tag": np.int32([-2, 1, 1, 2]),
    "U": [[-1], [0], [0.5], [1]],
    "ctlr": np.array([[0, 0, 0, 0], [0, 0, 1, 1], [1, 0, 0, 0], [1, 1, 1, 1]], dtype=bool),
    "ts": [0.1],
}
LEFT, RIGHT = box(-1, 0, -2, 2), box(0, 1, -2, 2)


@pytest.mark.parametrize("container", CONTAINERS)
def test_leaves_tagged_one_with_their_inputs(tmp_path, container):
    found = reading(write_arrays(tmp_path / "result", container, PAVING))
    assert entries(found.claimed) == [(LEFT, [box(0.5, 0.5), box(1, 1)]), (RIGHT, [box(-1, -1)])]
    assert "2 of 4" in found.taken


def test_a_serialised_tree(tmp_path):
    """The root is split in x, and its children are the nodes 2 and 3."""
    tree = {
        "ctree": [[0, -1, 1, -2, 2], [0, -1, 0, -2, 2], [0, 0, 1, -2, 2]],
        "cindex": [[2, 0], [3, 1]],
        "cvalue": np.array([[0, 0], [1, 0]], dtype=bool),
        "U": [[-1], [1]],
    }
    assert entries(reading(write_arrays(tmp_path / "result", "mat5", tree)).claimed) == [
        (RIGHT, [box(-1, -1)])
    ]
    with pytest.raises(InputError, match="row number of 'ctree'"):
        reading({**tree, "cindex": [[0, 0], [3, 1]]})


def test_a_result_of_the_abstraction_based_solver():
    with pytest.raises(InputError, match="does not store their bounds"):
        reading({"WinSet": [3, 4], "OptCtlr": [0, 1]})


def test_without_a_table_of_inputs():
    arrays = {name: array for name, array in PAVING.items() if name != "U"}
    assert entries(reading(arrays).claimed) == [(LEFT, None), (RIGHT, None)]


def test_a_leaf_with_no_input_marked_is_still_claimed():
    table = np.array([[0] * 4, [0] * 4, [1, 0, 0, 0], [0] * 4])
    assert entries(reading({**PAVING, "ctlr": table}).claimed) == [(LEFT, None), (RIGHT, [box(-1, -1)])]


@pytest.mark.parametrize(
    ("values", "meant", "stated"), [([2, 1], 2, False), ([0, 1], 1, True), ([5, -5], -5, True)]
)
def test_mode_numbers(values, meant, stated):
    arrays = {"pavings": [[0, 1]], "tag": [1], "U": [[1], [2]], "ctlr": [[0, 1]]}
    found = reading(arrays, doubling(inputs={"u": f"{{ values = {values} }}"}))
    assert entries(found.claimed) == [(box(0, 1), [box(meant, meant)])]
    assert bool(found.remarks) == stated


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pavings": np.zeros((4, 6))}, "2 states"),
        ({"U": np.zeros((4, 2))}, "1 input"),
        ({"tag": [1, 1]}, "'tag' must"),
        ({"tag": [1, 1, 1, 7]}, "'tag' must"),
        ({"ctlr": np.zeros((4, 3))}, "'ctlr' must"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        reading({**PAVING, **change})
