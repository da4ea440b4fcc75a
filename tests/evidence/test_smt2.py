import dataclasses
import re

import numpy as np
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import rigorcis
from rigorcis import certifier
from rigorcis.certificate import Certificate, PolytopeClaim
from rigorcis.cli import execute
from rigorcis.evidence.smt2 import script
from tests.evidence.claims import DOUBLING, HALVES, among, claim, hull


def failures(text):
    """The titles of the questions to which z3 does not answer unsat."""
    context = z3.Context()
    answers = z3.Z3_eval_smtlib2_string(context.ref(), text).split()
    titles = re.findall(r"^; (\w+ \d+)$", text, re.MULTILINE)
    assert titles
    assert set(answers) <= {"sat", "unsat"}
    return {title for title, answer in zip(titles, answers, strict=True) if answer == "sat"}


def failing(*arguments, **options):
    return failures(script(claim(*arguments, **options)))


def line(next_value, extra=""):
    return f'[states]\nx = [-4, 4]\n[dynamics]\nx = "{next_value}"\n{extra}'


def spans(*sides):
    return [([side], among()) for side in sides]


def test_touching_holds_and_a_hair_more_does_not():
    assert failing(DOUBLING, HALVES) == set()
    assert failing(DOUBLING, [HALVES[0], ([(0, "1.000000000000000000000001")], among((-1, -1)))]) == {
        "image 1"
    }


@pytest.mark.parametrize(
    ("next_value", "side", "holds"),
    [
        ("x^2", (-1, 1), True),
        ("x^3", (-1, "1.001"), False),
        ("x^0", (0, 1), True),
        ("x^0", (0, "0.9"), False),
        ("1/x", ("1/2", 2), True),
        ("1/x", ("1/2", "2.001"), False),
        ("x^-1", (-2, "-1/2"), True),
        ("2*x^-2 - 1/x^2", (1, 1), True),
        ("x^-2", (-1, -1), False),
        ("0/x", (0, 1), False),
        ("x/x", (0, 1), False),
        ("x/x", ("1/9", 1), True),
        ("(1/x)^0", (0, 1), False),
        ("0*x^-1", (-1, 1), False),
        ("min(1, 1/x)", (0, 1), False),
        ("1 - 2*abs(x)", (-1, 1), True),
        ("abs(x)", (-1, 0), False),
        ("max(-1, min(1, 3*x, 5))", (-1, 1), True),
        ("max(-1, x, 2*x)", (-1, 1), False),
        ("4*x*(1 - x)", (0, 1), True),
        ("4.000001*x*(1 - x)", (0, 1), False),
    ],
)
def test_expressions_are_exact_and_undefined_is_a_failure(next_value, side, holds):
    assert failing(line(next_value), spans(side)) == (set() if holds else {"image 0"})


def test_disturbance_and_margin_add_up():
    text = line("x/2 + w", "[disturbances]\nw = [-0.75, 0.75]")
    assert failing(text, spans((-2, 2)), margin="1/4") == set()
    assert failing(text, spans((-2, 2)), margin="0.2501") == {"image 0"}


def test_the_margin_can_be_covered_by_a_box_that_the_image_does_not_meet():
    assert failing(line("0"), spans((-1, "-1/2"), ("-1/2", "1/2"), ("1/2", 1)), margin=1) == set()


def test_an_image_may_span_boxes_but_not_a_gap():
    assert failing(line("-x"), spans((-1, 0), (0, "0.3"), ("0.3", 1))) == set()
    assert failing(line("-x"), spans((-1, 0), (0, "0.3"), ("0.31", 1))) == {"image 0"}


@pytest.mark.parametrize(
    ("region", "holds"),
    [
        ("include = [{ x = [0, 0.5] }, { x = [0.5, 1] }]", True),
        ("include = [{ x = [0, 0.5] }, { x = [0.51, 1] }]", False),
        ("exclude = [{ x = [1, 2] }]", True),
        ("exclude = [{ x = [0.99, 2] }]", False),
        ('constraints = ["x^2 <= x"]', True),
        ('constraints = ["x^2 <= x", "x >= 0.01"]', False),
        ('constraints = ["0/x >= 0"]', False),
    ],
)
def test_the_region(region, holds):
    assert failing(line("x", f"[region]\n{region}"), spans((0, 1))) == (set() if holds else {"region 0"})


def test_a_box_past_the_states_range_is_outside_the_region():
    assert failing(line("x"), spans((0, 5))) == {"region 0"}
    assert failing(line("x", "[region]\ninclude = [{ x = [0, 9] }]"), spans((0, 5))) == {"region 0"}


def test_an_axis_that_an_obstacle_leaves_out_includes_its_ends():
    text = '[states]\nx = [0, 1]\ny = [0, 1]\n[dynamics]\nx = "x"\ny = "y"\n'
    text += "[region]\nexclude = [{ x = [0.5, 1] }]"
    assert failing(text, [([(0, 1), (1, 1)], among()), ([(1, 1), (0, 1)], among())]) == {"region 0"}


def test_inputs_must_exist_and_be_allowed():
    listed = line("0*u", "[inputs]\nu = { values = [0, 1] }")
    entries = [among((1, 1)), among((0, 1)), hull([0], [1]), (), among((2, 2)), among((0, 0)) + hull([1])]
    assert failing(listed, [([(0, 1)], inputs) for inputs in entries]) == {
        f"inputs {k}" for k in (1, 2, 3, 4)
    }


def test_a_hull_of_inputs_is_neither_its_vertices_nor_its_box():
    text = line("u + v", "[inputs]\nu = [0, 1]\nv = [0, 1]")
    triangle = hull([0, 0], [1, 0], [0, 1])
    assert failing(text, [([(0, 1)], triangle)]) == set()
    assert failing(text, [([(0, "0.4")], triangle), ([("0.6", 1)], triangle)]) == {"image 0", "image 1"}


quarters = st.integers(-4, 4).map(lambda k: k / 4)
sides = st.tuples(quarters, quarters).map(sorted)


@settings(max_examples=40)
@given(st.lists(quarters, min_size=4, max_size=4), st.lists(st.tuples(sides, sides, quarters), max_size=3))
def test_z3_and_the_certifier_agree_on_every_box_of_an_affine_claim(a, rows):
    text = f"""
    [states]
    x = [-1, 1]
    y = [-1, 1]
    [inputs]
    u = [-1, 1]
    [dynamics]
    x = "{a[0]}*x + {a[1]}*y + u/2"
    y = "{a[2]}*x + {a[3]}*y"
    """
    entries = [([x, y], among((u, u))) for x, y, u in rows] + [([(-0.5, 0.5), (-0.5, 0.5)], among((0, 0)))]
    certificate = claim(text, entries)
    outcome = certifier.check(certificate.to_document())
    assert failures(script(certificate)) == {f"image {row}" for row in outcome.refuted_boxes}


@pytest.mark.parametrize(("name", "eps"), [("double_integrator", "0.1"), ("van_der_pol", "0.1")])
def test_a_solved_problem_is_unsat_and_a_corrupted_one_is_not(problems, tmp_path, name, eps):
    certificate = rigorcis.solve(problems / f"{name}.toml", eps=eps).certificate
    certificate.save(tmp_path / "good.json")
    assert (
        execute(["export", str(tmp_path / "good.json"), "--format", "smt2", "-o", str(tmp_path / "a")]) == 0
    )
    assert failures((tmp_path / "a").read_text()) == set()

    # Full throttle for ever leaves any bounded set of these systems.
    inner = dataclasses.replace(
        certificate.inner, input_sets=(among((1, 1)),), choice=np.zeros_like(certificate.inner.choice)
    )
    Certificate(certificate.problem, inner).save(tmp_path / "bad.json")
    assert execute(["export", str(tmp_path / "bad.json"), "-o", str(tmp_path / "b.smt2")]) == 0
    assert failures((tmp_path / "b.smt2").read_text())


def test_names_stay_text():
    text = """
    name = "a\\n(assert false) ; \\r(exit) |θ|"
    [states]
    and = [-4, 4]
    "θ" = [-1, 1]
    [dynamics]
    and = \"\"\"2*and
      + 0*θ\"\"\"
    "θ" = "θ"
    """
    written = script(claim(text, [([(0, 1), (0, 1)], among())]))
    assert written.isascii()
    assert failures(written) == {"image 0"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (line("sin(x)"), "the next value of 'x' uses sin"),
        (line("0*sqrt(x)"), "uses sqrt"),
        (line("x/pi"), "uses pi"),
        (line("x^0.5"), "a power that is not an integer"),
        (line("x", '[region]\nconstraints = ["exp(x) >= 1"]'), "constraint 1 uses exp"),
        (line("w", '[disturbances]\nw = [0, "pi/4"]'), "irrational bound on 'w'"),
        (line("x", '[region]\nexclude = [{ x = ["pi/4", 2] }]'), "irrational bound on 'x'"),
    ],
)
def test_what_cannot_be_stated_exactly_is_refused(text, cause):
    with pytest.raises(rigorcis.InputError, match=cause):
        script(claim(text, spans((0, 1))))


def test_an_irrational_bound_is_accepted_until_the_claim_reaches_it():
    text = DOUBLING.replace("u = [-1, 1]", 'u = ["-pi/2", "pi/2"]').replace("-4, 4", '"-pi", "pi"')
    assert failing(text, HALVES) == set()
    with pytest.raises(rigorcis.InputError, match="irrational bound on 'u'"):
        script(claim(text, [([(-1, 0)], among((1, "1.57079632679489661923")))]))


def test_a_script_without_questions_is_never_written():
    with pytest.raises(rigorcis.InputError, match="empty"):
        script(claim(DOUBLING, []))
    with pytest.raises(rigorcis.InputError, match="polytope"):
        script(Certificate(rigorcis.loads(DOUBLING), None, polytope=PolytopeClaim((), ())))
