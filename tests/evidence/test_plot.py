import dataclasses
import io
import subprocess
import sys
from fractions import Fraction

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

import rigorcis
from rigorcis.certificate import Boxes, Case, Certificate, InnerClaim, OuterClaim, PolytopeClaim
from rigorcis.cli import execute
from rigorcis.evidence.pictures import png, style
from tests.evidence.claims import DOUBLING, HALVES, among, box, claim, doubling, hull

PLANE = '[states]\nx = [-2, 2]\ny = [-2, 2]\n[dynamics]\nx = "x"\ny = "y"\n'
SPACE = PLANE.replace("[dynamics]", 'z = [0, 3]\n[dynamics]\nz = "z"')
STEPS = [([(-1, 0), (-1, 1), (0, 1)], among()), ([(0, 1), (-1, 1), (1, 3)], among())]
OVERREACH = [*HALVES, ([(1, 1.2)], among((-1, -1)))]


def top(ax, x, y=0.5):
    """The label of the uppermost filled layer at a point."""
    for patch in reversed(ax.patches):
        loops = map(matplotlib.path.Path, patch.get_path().to_polygons())
        if patch.get_fill() and sum(loop.contains_point((x, y)) for loop in loops) % 2:
            return patch.get_label()
    return None


def marks(ax, label):
    return [line.get_xydata().tolist() for line in ax.lines if line.get_label() == label]


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(matplotlib.text.Text)).lower()


def pixels(figure):
    data = io.BytesIO()
    figure.savefig(data, format="png")
    data.seek(0)
    return imread(data)[..., :3]


def test_one_state_shows_each_part_where_it_is():
    text = DOUBLING + "[region]\nexclude = [{ x = [1.5, 2] }]\nstart = [{ x = [-0.5, 0.25] }]"
    [ax] = rigorcis.plot(doubling(text)).axes
    expected = {0.9: "certified safe", 1.2: "undecided", 1.7: "outside the region", -3.5: "doomed", 4.1: None}
    assert {x: top(ax, x) for x in expected} == expected
    [start] = [patch for patch in ax.patches if patch.get_label() == "start set: safe"]
    assert tuple(start.get_path().get_extents().intervalx) == (-0.5, 0.25)


def test_a_doomed_start_set_is_in_the_title_and_its_state_in_a_slice():
    start = "[region]\nexclude = [{ z = [2.9, 4] }]\nstart = [{ x = [0, 1], y = [0, 1], z = [2.95, 3] }]"
    figure = rigorcis.plot(claim(SPACE + start, STEPS[:1]))
    assert figure.get_suptitle().endswith("start set doomed")
    [[[x, y]]] = [mark for ax in figure.axes for mark in marks(ax, "a doomed start state")]
    assert 0 <= x <= 1
    assert 0 <= y <= 1


def test_nothing_is_undecided_where_nothing_is_safe():
    every = Boxes.of([box((-4, 4))], 1)
    escapes = ((Case(box((-1, 1)), ()),),)
    outer = OuterClaim(every.take([]), every, np.ones(1, int), escapes, np.zeros(1, int))
    shown = words(rigorcis.plot(claim(DOUBLING.replace("2*x", "9"), [], outer=outer)))
    assert "no state can be kept" in shown
    assert "undecided" not in shown


def test_equal_ranges_get_equal_scales():
    figure = rigorcis.plot(claim(PLANE, []))
    figure.draw_without_rendering()
    width, height = np.ptp(figure.axes[0].transData.transform([(0, 0), (1, 1)]), axis=0)
    assert width == pytest.approx(height)


def test_the_region_shows_includes_constraints_and_where_they_are_undefined():
    region = (
        '[region]\ninclude = [{ y = [-1, 2] }]\nconstraints = ["x^2 + y^2 >= 0.25", "sqrt(1.5 - x) >= 0"]'
    )
    [ax] = rigorcis.plot(claim(PLANE + region, [([(-2, -1), (0, 1)], among())])).axes
    for point in (0.3, 0.3), (1.6, 1), (0, -1.1):
        assert top(ax, *point) == "outside the region"
    for point in (0.4, 0.4), (1.4, 1), (0, -0.9):
        assert top(ax, *point) == "undecided"


def test_a_refuted_claim_shows_its_counterexample_and_is_not_called_certified():
    figure = rigorcis.plot(doubling(entries=OVERREACH))
    [ax] = figure.axes
    assert [top(ax, x) for x in (0, 1.1, 3.5)] == ["claimed safe", "boxes that fail", "claimed doomed"]
    [[[x, _]]], [[[after, _]]] = marks(ax, "counterexample"), marks(ax, "its next state")
    assert 1.1 < x <= 1.2
    assert after == pytest.approx(2 * x - 1)
    assert "refuted" in words(figure)
    assert "certified" not in words(figure)


@pytest.mark.parametrize("inputs", [False, True])
def test_what_was_not_checked_is_not_called_certified(inputs):
    shown = words(rigorcis.plot(doubling(), check=False, inputs=inputs))
    assert "not checked" in shown
    assert "certified" not in shown


def test_a_false_outer_claim_leaves_everything_claimed():
    certificate = doubling(DOUBLING.replace("u = [-1, 1]", "u = [-9, 9]"))
    shown = words(rigorcis.plot(certificate))
    assert "unknown" in shown
    assert "certified" not in shown


def test_slices_are_exact_at_faces():
    def cut(z):
        [ax] = rigorcis.plot(claim(SPACE, STEPS), at={"z": z}).axes
        return [top(ax, x, 0) == "certified safe" for x in (-0.5, 0.5)]

    assert cut(1) == [True, True]
    assert cut("1.00000000000000000001") == [False, True]
    assert cut(0.5) == [True, False]


def test_a_slice_along_the_face_of_an_obstacle_misses_it():
    certificate = claim(SPACE + "[region]\nexclude = [{ x = [1, 2], z = [1, 2] }]", STEPS)
    layers = [top(rigorcis.plot(certificate, at={"z": z}).axes[0], 1.5, 0) for z in (1, 1.5)]
    assert layers == ["undecided", "outside the region"]


def test_axes_can_be_chosen():
    [ax] = rigorcis.plot(claim(SPACE, STEPS), states="z, x", at={"y": 0}).axes
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("z", "x", "y = 0")
    assert [top(ax, 2, x) for x in (-0.5, 0.5)] == ["undecided", "certified safe"]


def test_default_slices_find_a_set_that_avoids_the_middle():
    ends = [([(0, 1), (0, 1), side], among()) for side in ((0, 0.01), (2.99, 3))]
    panels = rigorcis.plot(claim(SPACE, ends)).axes
    assert len(panels) == 3
    assert "certified safe" in [top(ax, 0.5, 0.5) for ax in panels]


def test_a_default_slice_passes_through_the_counterexample():
    figure = rigorcis.plot(claim(SPACE.replace('z = "z"', 'z = "1.01*z"'), STEPS))
    assert any(marks(ax, "counterexample") for ax in figure.axes)


def test_a_set_without_area_is_still_drawn():
    [ax] = rigorcis.plot(claim(PLANE, [([(0, 0), (0, 1)], among()), ([(1, 1), (1, 1)], among())])).axes
    dots, segments = marks(ax, "certified safe")
    assert (dots, segments[:2]) == ([[1, 1]], [[0, 0], [0, 1]])


def test_a_polytope_is_sliced():
    corners = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)]
    rows = [(-1, 0, 0, 0), (0, -1, 0, 0), (0, 0, -1, 0), (1, 1, 1, 2)]
    simplex = PolytopeClaim(
        tuple(tuple(map(Fraction, row)) for row in rows),
        tuple((tuple(map(Fraction, v)), ()) for v in corners),
    )
    certificate = Certificate(rigorcis.loads(SPACE), None, polytope=simplex)
    figure = rigorcis.plot(certificate, at={"z": 1})
    assert [top(figure.axes[0], x, x) for x in (0.45, 0.55)] == ["certified safe", "undecided"]
    assert "certified invariant: 2.77%" in words(figure)  # 4/3 of 48
    assert all(top(ax, 0.01, 0.01) == "certified safe" for ax in rigorcis.plot(certificate).axes)


def test_an_audit_shows_what_fails(tmp_path):
    (tmp_path / "set.csv").write_text("x_lo,x_hi\n-1,0\n0,1\n1,2\n")
    [ax] = rigorcis.plot(rigorcis.audit(rigorcis.loads(DOUBLING), tmp_path / "set.csv")).axes
    assert [top(ax, x) for x in (0.5, 1.5)] == ["claimed safe", "boxes that fail"]


def test_inputs_show_their_gaps_and_extremes():
    text = PLANE.replace("[dynamics]", "[inputs]\nu = [-1, 1]\n[dynamics]").replace('"x"', '"x + 0*u"')
    entries = [
        ([(-1, 0), (0, 1)], among((-1, -0.5)) + hull([0.5], [0.75])),
        ([(0, 1), (0, 1)], among((0, 0.25))),
    ]
    band, low, high, _ = rigorcis.plot(claim(text, entries), inputs=True).axes
    drawn = {(x, u) for x in (-0.5, 0.5) for u in (-0.7, 0.1, 0.6, 0.9) if top(band, x, u)}
    assert drawn == {(-0.5, -0.7), (-0.5, 0.6), (0.5, 0.1)}
    for ax, expected in (low, [-1, 0]), (high, [0.75, 0.25]):
        image = ax.images[0].get_array()
        row = image[round(0.6 * len(image))]  # y = 0.42
        assert list(dict.fromkeys(row.compressed().tolist())) == expected
        assert image[len(image) // 4].mask.all()


def test_a_single_input_shows_and_listed_values_are_the_ticks():
    [ax] = rigorcis.plot(doubling(DOUBLING.replace("[-1, 1]", "{ values = [-1, 0.3, 1] }")), inputs=True).axes
    assert [top(ax, -0.5, u) for u in (0.99, 0.95, -1)] == ["certified inputs", None, None]
    assert ax.get_yticks().tolist() == [-1, 0.3, 1]


def test_it_draws_on_the_callers_axes_and_no_others():
    figure = Figure()
    left, right = figure.subfigures(1, 1).subplots(1, 2)
    assert rigorcis.plot(doubling(), ax=right) is figure
    assert (top(left, 0), top(right, 0)) == (None, "certified safe")
    rigorcis.plot(doubling(), ax=left, inputs="u")
    assert left.get_ylabel() == "u"


@pytest.mark.slow
def test_a_hundred_thousand_boxes_make_one_small_shape_without_seams(tmp_path):
    count = 320
    ticks = tuple(Fraction(2 * k, count) - 1 for k in range(count + 1))
    lows = np.array(list(np.ndindex(count, count)))
    boxes = Boxes((ticks, ticks), np.stack([lows, lows + 1], axis=2))
    certificate = Certificate(rigorcis.loads(PLANE), InnerClaim(boxes, (among(),), np.zeros(len(lows), int)))
    for ending in "svg", "pdf":
        figure = rigorcis.plot(certificate, tmp_path / f"big.{ending}", check=False)
        assert (tmp_path / f"big.{ending}").stat().st_size < 100_000
    image = pixels(figure)[::-1]
    (left, bottom), (right, top) = (
        figure.axes[0].transData.transform([(-0.97, -0.97), (0.97, 0.97)]).astype(int)
    )
    assert np.allclose(image[bottom:top, left:right], to_rgb(style.CLAIMED.fill), atol=1 / 255)


def test_layers_can_be_told_apart_in_grey():
    def grey(look):
        return np.dot(to_rgb(look.fill), [0.299, 0.587, 0.114])

    looks = [
        getattr(style, name)
        for name in ("SAFE", "CLAIMED", "UNDECIDED", "DOOMED", "OUTSIDE", "FAILING", "UNPROVED")
    ]
    for k, first in enumerate(looks):
        for second in looks[:k]:
            assert first.hatch != second.hatch or abs(grey(first) - grey(second)) > 0.15


def test_names_are_never_markup():
    name = r"$\broken{ 100% <b> $" + "\x1b[31m"
    certificate = doubling()
    document = certificate.problem.to_document() | {"name": name}
    certificate = dataclasses.replace(certificate, problem=rigorcis.Problem.from_document(document))
    figure = rigorcis.plot(certificate)
    assert figure.get_suptitle().startswith(r"$\broken{ 100% <b> $\x1b[31m")
    assert pixels(figure).size  # Math text would fail to parse here.


def test_long_names_stay_apart_and_within_their_panels():
    names = [f"a_rather_long_name_for_state_{k}" for k in range(5)]
    ranges, rows = ("".join(f"{x} = {form}\n" for x in names) for form in ("[0, 1]", '"0"'))
    figure = rigorcis.plot(claim(f"[states]\n{ranges}[dynamics]\n{rows}", []))
    figure.draw_without_rendering()
    for ax in figure.axes:
        assert [line.split()[0][-1] for line in ax.get_title().splitlines()] == ["2", "3", "4"]
        assert ax.title.get_window_extent().width < ax.get_window_extent().width


@pytest.mark.filterwarnings("error")
def test_a_letter_that_the_font_lacks_is_spelt_out():
    figure = rigorcis.plot(claim('[states]\n"θ温" = [0, 1]\n[dynamics]\n"θ温" = "0"', []))
    assert figure.axes[0].get_xlabel() == r"θ\u6e29"
    assert pixels(figure).size


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_the_command_writes_each_format_the_same_every_time(tmp_path, capsys, ending, start):
    doubling(entries=OVERREACH).save(tmp_path / "c.json")
    for name in "ab":
        assert execute(["plot", str(tmp_path / "c.json"), "-o", str(tmp_path / f"{name}.{ending}")]) == 0
    assert "Refuted" in capsys.readouterr().err
    first, second = ((tmp_path / f"{name}.{ending}").read_bytes() for name in "ab")
    assert first.startswith(start)
    assert first == second


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "a.jpg"], ".png, .svg or .pdf"),
        (["--states", "x,zz"], "Did you mean 'z'"),
        (["--states", "x,y,z"], "two different"),
        (["--states", "x,x"], "two different"),
        (["--states", "x,y", "--at", "y=0"], "does not fix"),
        (["--at", "z=4"], "between 0 and 3"),
        (["--at", "z=0,5"], "cannot use '5'"),
        (["--at", "z=1", "--at", "z=2"], "once"),
        (["--at", "z=high"], "not a number"),
        (["--inputs"], "no inputs"),
    ],
)
def test_bad_options_are_explained(tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(tmp_path)
    claim(SPACE, STEPS).save("c.json")
    assert execute(["plot", "c.json", "-o", "a.png", *options]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["c.json"]


@pytest.mark.parametrize("side", ['"-1e400", "1e400"', '"1", "1.00000000000000000001"'])
def test_a_range_that_doubles_cannot_draw_is_refused(side):
    with pytest.raises(rigorcis.InputError, match="too large or too narrow"):
        rigorcis.plot(claim(DOUBLING.replace("-4, 4", side), []))


def test_a_claim_far_outside_the_range_of_doubles_is_cut_off():
    [ax] = rigorcis.plot(claim(DOUBLING, [([(0, "1e400")], among((0, 0)))])).axes
    assert top(ax, 10) == "boxes that fail"


def test_a_notebook_gets_a_picture():
    assert png(doubling(), None).startswith(b"\x89PNG")
    assert rigorcis.plot(doubling())._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_pyplot_and_the_settings_are_left_alone(tmp_path):
    doubling().save(tmp_path / "c.json")
    program = (
        "import sys, matplotlib, rigorcis; before = dict(dict.items(matplotlib.rcParams));"
        "rigorcis.plot('c.json', 'a.svg');"
        "assert 'matplotlib.pyplot' not in sys.modules and before == dict(dict.items(matplotlib.rcParams))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
