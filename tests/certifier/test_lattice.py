import random
from fractions import Fraction as F
from itertools import chain, product
from operator import lt

import pytest

from rigorcis.certifier import FormatError, Model, lattice
from rigorcis.certifier.lattice import RANK, Lattice, Tile
from rigorcis.certifier.sets import closed, meets, singleton
from tests.certifier.documents import TINY, exactly, problem
from tests.certifier.oracle import ABOVE

LINE = Model(problem({"x": (0, 1)}, ["x"], disturbances={"w": ("-1/3", "1/5")}))


def holds(cell, point, inset=0):
    return all(cell[2 * k] + inset <= x <= cell[2 * k + 1] - inset for k, x in enumerate(point))


@pytest.mark.parametrize(("n", "most"), [(1, 2), (2, 2), (2, 256), (3, 3)])
def test_tiles_and_gaps_agree_with_a_count_of_points(n, most, monkeypatch):
    """Faces are at even numbers, so the integer points tell every cell, face and corner apart."""
    monkeypatch.setattr(lattice, "TILE", most)
    rng, side = random.Random(n + most), 8 if n < 3 else 6
    for _ in range(36 // n**2):
        ends = [[sorted(rng.choices(range(0, side + 1, 2), k=2)) for _ in range(n)] for _ in range(9)]
        boxes = [(*chain(*box), rng.randint(0, 2), 0) for box in ends[: rng.randint(0, 9)]]
        tree, volume = Tile((0, side) * n, boxes), 0
        for point in product(range(side + 1), repeat=n):
            cell = tuple(x for x in point for _ in "lh")
            ranks = [box[RANK] for box in boxes if holds(box, point)]
            found = list(tree.boxes_meeting(cell))
            assert all(holds(box, point) for box in found)
            assert min((box[RANK] for box in found), default=None) == min(ranks, default=None)
            gaps = list(tree.gaps_meeting(cell))
            assert ranks or gaps
            if all(x % 2 for x in point):
                assert len(gaps) == (not ranks)
                volume += 2**n * bool(ranks)
        assert all(all(map(lt, gap[::2], gap[1::2])) for gap in tree.gaps_meeting(tree.frame))
        assert sum(map(len, (leaf.gap_cells for leaf in tree.parts(0)))) == len(
            [*tree.gaps_meeting(tree.frame)]
        )
        assert tree.volume() == volume == sum(part.volume() for part in tree.parts(4))


def test_a_heap_of_equal_boxes_is_not_cut_for_ever():
    assert Tile((0, 4, 0, 4), [(1, 3, 1, 3, 0, 0)] * 1000).volume() == 4


def test_scaling_is_exact_and_the_frame_holds_everything():
    grid = Lattice(LINE, [["-7", "1/3", "0.7", "9"]], [(F(1, 11),)])
    assert [F(v, grid.scales[0]) for v in grid.axes[0]] == [-7, F(1, 3), F(7, 10), 9]
    assert [F(v, grid.scales[1]) for v in grid.disturbances] == [F(-1, 3), F(1, 5)]
    assert grid.scales[1] % 11 == 0
    assert grid.real(grid.frame) == ((-8, 10),)
    [(lo, hi)] = grid.real(grid.around(singleton([F(1, 13)])))
    assert lo < F(1, 13) < hi
    narrow = Lattice(LINE, [["0.5"]])
    assert narrow.real(narrow.frame) == ((-1, 2),)


def test_uncovered_pieces_are_exact_and_reach_past_the_frame():
    grid = Lattice(LINE, [["0", "1", "2", "3"]])
    columns = grid.columns([[0, 1, 0, 0], [2, 2, 1, 0]], "boxes", [9, 9])
    tree = Tile(grid.frame, list(zip(*columns, strict=True)))
    pieces = list(grid.uncovered(tree, exactly((-9, 9))))
    for x in (F(k, 2) for k in range(-18, 19)):
        assert any(meets(piece, closed([(x, x)])) for piece in pieces) != (0 <= x <= 1 or x == 2)
    assert grid.pieces(tree, exactly((0, 3)), below=1) == [closed([(0, 1)])]


@pytest.mark.parametrize(
    "row",
    [[0, 1], [0, 1, 0, 0], [1, 0, 0], [-1, 1, 0], [0, 2, 0], [0, 1, 1], [0, True, 0], [0, "1", 0], "011", 5],
)
def test_a_bad_row_is_refused(row):
    with pytest.raises(FormatError, match=r"boxes(\[1\]|: every row)"):
        Lattice(LINE, [["0", "1"]]).columns([[0, 1, 0], row], "boxes", [1])


@pytest.mark.parametrize("axis", [["0", "0"], ["0", "2", "1"], [f"1/{10**2000 + k}" for k in (3, 2, 1)]])
def test_bad_coordinates_are_refused(axis):
    with pytest.raises(FormatError, match="coordinates"):
        Lattice(LINE, [axis])


def test_every_axis_is_checked_and_a_table_may_be_empty():
    plane = Model(problem({"x": (0, 1), "y": (0, 1)}, "xy"))
    for axis in ["1", "0"], [f"1/{10**2000 + k}" for k in (3, 2, 1)]:
        with pytest.raises(FormatError, match="coordinates"):
            Lattice(plane, [["0"], axis])
    assert Lattice(plane, [[], []]).columns([], "boxes", []) == [[]] * 4


def test_irrational_ranges_are_rounded_outward():
    """The lower bound of x is 0, but is known far less closely than the range is wide."""
    blur = Model(problem({"x": ("1e30*sin(pi)", 1)}, ["x"])).bounds.inner[0][0]
    model = Model(problem({"x": ("1e30*sin(pi)", blur + TINY)}, ["x"], disturbances={"w": (0, "pi")}))
    grid = Lattice(model, [[]])
    states, gusts = grid.real(grid.frame + grid.disturbances, 2)
    assert states[0] < 0
    assert gusts[1] > ABOVE


def test_an_enclosing_cell():
    assert lattice.enclosing([(0, 1, 5, 9, 7, 7), (2, 3, 4, 6, 7, 7)], 4) == (0, 3, 4, 9)
