import pytest

from rigorcis.errors import InputError
from tests.auditor.files import scots
from tests.auditor.systems import box, doubling, entries, reading, system

STATES = ([1, 0.5], [-1, 0], [1, 0.5])
INPUTS = ([0.5], [-1], [1])
TEXT = scots(STATES, INPUTS, [(1, 2), (3, 3, 4)], "6 5")


@pytest.fixture
def controller(tmp_path):
    def read(text, problem=None):
        (tmp_path / "result").write_text(text)
        return reading(tmp_path / "result", problem)

    return read


@pytest.mark.parametrize("text", [TEXT, TEXT.replace("\n", "\r\n"), TEXT.replace("#BEGIN:6 5", "#BEGIN:6 1")])
def test_the_first_axis_runs_fastest(controller, text):
    assert entries(controller(text).claimed) == [
        (box(-0.5, 0.5, -0.25, 0.25), [box(0, 0)]),
        (box(-1.5, -0.5, 0.25, 0.75), [box(0.5, 0.5), box(1, 1)]),
    ]


def test_two_inputs(controller):
    problem = system({"x": [-1, 1]}, ["x + u + v"], {"u": [0, 2], "v": [0, 10]})
    text = scots(([1], [0], [0]), ([1, 10], [0, 0], [2, 10]), [(0, 1, 3)], "1 6")
    assert entries(controller(text, problem).claimed) == [
        (box(-0.5, 0.5), [box(1, 1, 0, 0), box(0, 0, 10, 10)])
    ]


def test_a_stand_in_input_for_a_system_without_any(controller):
    text = scots(([1], [0], [0]), ([1], [0], [0]), [(0, 0)], "1 1")
    assert entries(controller(text, system({"x": [-1, 1]}, ["x/2"])).claimed) == [(box(-0.5, 0.5), None)]


def test_no_winning_cells(controller):
    assert len(controller(scots(STATES, INPUTS, [], "6 5")).claimed.boxes) == 0


def test_cut_short_anywhere(controller):
    for length in range(len(TEXT) - 2, len("#SCOTS:"), -3):
        with pytest.raises(InputError):
            controller(TEXT[:length])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (scots(([1e-6, 1e-6], [0, 0], [1, 1]), INPUTS, [], "1000002000001 5"), "past the limit"),
        (scots(STATES, INPUTS, [], "1000000000000 5"), "not that of the grids"),
        (scots(STATES, INPUTS, [(6, 0)], "6 5"), "past the end"),
        (scots(STATES, INPUTS, [(0, 5)], "6 5"), "past the end"),
        (scots(STATES, INPUTS, [(0, -1)], "6 5"), "whole numbers"),
        (scots(([1, 0], [0, 0], [1, 1]), INPUTS, [], "6 5"), "ETA must be positive"),
        (scots(([1, "nan"], [0, 0], [1, 1]), INPUTS, [], "6 5"), "line 10: 'nan' is not a finite"),
        (TEXT.replace("STATICCONTROLLER", "SYMBOLICSET"), "only a StaticController"),
        (TEXT + "4 0\n", "follows the last #END"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(controller, text, message):
    with pytest.raises(InputError, match=message):
        controller(text)


def test_wrong_dimension(controller):
    with pytest.raises(InputError, match=r"dimension 2, but the problem has 1 state \(x\)"):
        controller(TEXT, doubling())
