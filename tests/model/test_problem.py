import gzip
import pickle
import re
import tomllib
import unicodedata
from fractions import Fraction

import flint
import pytest

from rigorcis.errors import InputError, InputWarning
from rigorcis.model import Problem, load, loads
from tests.interval import oracle
from tests.model.helpers import document

CLEAN = """\
name = "Pendule inversé"

[parameters]
"durée" = 0.001
k = "2*durée"

[states]
x = [-0.5, 1.5]
v = ["-pi/2", "pi/2"]

[inputs]
u = [-1, 1]
mode = { values = [2, 1] }

[disturbances]
w = [0, 0.1]

[dynamics]
v = "v - k*sin(x) + u + mode"
x = "x + durée*v - w"

[region]
exclude = [{ x = [0.25, 0.5] }]
constraints = ["v <= 1"]
start = [{ x = [0, 0], v = [0, 0.1] }]
"""


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


def meaning(problem):
    return problem.states, problem.inputs, problem.disturbances, problem.dynamics, problem.region


def test_the_clean_file():
    problem = loads(CLEAN)
    x, v = problem.states
    assert (problem.name, x.name, v.name) == ("Pendule inversé", "x", "v")
    assert x.inner == x.outer == (Fraction(-1, 2), Fraction(3, 2))
    assert problem.disturbances[0].outer == (0, Fraction(1, 10))
    assert [u.values for u in problem.inputs] == [None, (1, 2)]
    assert problem.to_document()["states"][0] == {
        "name": "x",
        "range": ["-0.5", "1.5"],
        "next": "x + durée*v - w",
    }
    assert repr(problem) == (
        "<Problem 'Pendule inversé': states x, v; inputs u, mode; disturbances w; "
        "exclude ×1; constraints ×1; start ×1>"
    )


def test_irrational_bounds_are_rounded_both_ways():
    v = loads(CLEAN).states[1]
    lo, hi = oracle.ends(lambda: flint.arb.pi() / 2)
    assert v.outer[0] < -hi < -lo < v.inner[0] < v.inner[1] < lo < hi < v.outer[1]
    assert v.outer[1] - v.inner[1] == Fraction(1, 10**15)


def test_a_float_is_read_from_its_text():
    digits = "0.1000000000000000000000000000001"
    assert loads(changed("[0, 0.1]", f"[1e-400, {digits}]")).disturbances[0].inner == (
        Fraction(1, 10**400),
        Fraction(digits),
    )


def test_inputs_may_be_absent():
    problem = loads('[states]\nx = [0, 1]\n[dynamics]\nx = "x/2"')
    assert (problem.inputs, problem.gains, problem.drift) == ((), ((),), problem.dynamics)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        gzip.compress(CLEAN.encode()),
    ],
    ids=["mark", "utf-16", "utf-16 unmarked", "crlf", "cr", "gzip"],
)
def test_encodings(tmp_path, data):
    (tmp_path / "p.toml").write_bytes(data)
    assert load(tmp_path / "p.toml") == loads(CLEAN)


def test_a_windows_code_page():
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert loads(changed("2*", "2×").encode("cp1252")) == loads(CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("-", "−"),
        (" ", "\xa0"),
        ("*", "×"),
        ('"durée" =', "durée ="),
        ("durée", "τ"),
        ("é", unicodedata.normalize("NFD", "é")),
        ("[states]", "[States]"),
        ("[dynamics]", "[ DYNAMICS ]"),
        ("values", "Values"),
        ("exclude", "Exclude"),
        ("0.5", ".5"),
        ("0.001", "1E-3"),
        ("0.001", '"0.001"'),
        ("[-1, 1]", "[-1., +1,]"),
        ("[-1, 1]", "['-1', “1”]"),
        ("{ values = [2, 1] }", "{\n  values = [2,1],\n}"),
        ("mode = { values = [2, 1] }", "mode.values = [1, 2]"),
        ("[{ x = [0.25, 0.5] }]", "{ x = [0.25, 0.5] }"),
        ('["v <= 1"]', '"v ≤ 1"'),
        ("start = [{ x = [0, 0], v = [0, 0.1] }]", "[[region.start]]\nv = [0, 0.1]\nx = [0, 0]"),
    ],
)
def test_files_as_people_write_them(old, new):
    assert meaning(loads(changed(old, new))) == meaning(loads(CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("[disturbances]", "[disturbance]", 15, "Did you mean 'disturbances'?"),
        ("[inputs]", "[controls]", 11, "Did you mean 'inputs'?"),
        ("exclude", "exlude", 23, "Did you mean 'exclude'?"),
        ("values", "value", 13, "Did you mean 'values'?"),
        ("[region]", "[constraints]", 22, "under [region]"),
        ("[region]", "", 23, "Put the line [region] above it"),
        ("[region]", "[STATES]", 22, "duplicate"),
        ("[region]", "[states]", 22, "given on line 7"),
        ("[region]", "[region", 22, "not closed"),
        ("[inputs]", "[[inputs]]", 11, "Write [inputs]"),
        ("u = [-1, 1]", "u = [-1, 1]\nu = [0, 1]", 13, "given on line 12"),
        ("u = [-1, 1]", "x = [-1, 1]", 12, "already among the states"),
        ("u = [-1, 1]", "u₁ = [-1, 1]", 12, "cannot be a name"),
        ("u = [-1, 1]", "u: [-1, 1]", 12, "name = value"),
        ('x = "x + durée*v - w"', "", 8, "'x' has no row in [dynamics]"),
        ('x = "x +', 'x_next = "x +', 20, "Did you mean 'x'?"),
        ('x = "x +', 'x_dot = "x +', 20, "not the derivative"),
        ('x = "x +', "x' = \"x +", 20, "not the derivative"),
        ("[region]\nexclude = [{ x = [0.25, 0.5] }]", "exclude = { x = [0, 1] }", 22, "[region] above it"),
        ("[region]", "[solver]", 22, "command line"),
        ('"x + durée*v - w"', "x + v", 20, "in quotes"),
        ('"x + durée*v - w"', '"x + v', 20, "never closed"),
        ('"x + durée*v - w"', "[]", 20, "one expression"),
        ('"x + durée*v - w"', '"""x\n + v\n + 2w"""', 22, "Write '2*w'"),
        ("sin(x)", "sin x", 19, "Write sin(x)"),
        ("sin(x)", "\\sin(x)", 19, "backslash"),
        ("durée*v", "duree*v", 20, "Did you mean 'durée'?"),
        ("2*durée", "2*k", 5, "above it"),
        ("2*durée", "2*x", 5, "the state 'x' cannot stand here"),
        ("2*durée", "sqrt(-durée)", 5, "undefined"),
        ("0.001", "[1, 2]", 4, "[disturbances]"),
        ("0.001", "0,001", 4, "Write '0.001'"),
        ("0.001", "0.001;", 4, "comment with #"),
        ("0.001", "true", 4, "not a number"),
        ("0.001", "2024-01-02", 4, "not a number"),
        ("0.001", "1e999999999", 4, "exponent"),
        ("0.001", "", 4, "missing"),
        ("[-0.5, 1.5]", "[1.5, -0.5]", 8, "lo is above hi"),
        ("[-0.5, 1.5]", "[1, 1]", 8, "lo below hi"),
        ("[-0.5, 1.5]", "[0,5, 1,5]", 8, "Write '0.5'"),
        ("[-0.5, 1.5]", "[-0,5; 1,5]", 8, "Write '-0.5'"),
        ("[-0.5, 1.5]", "[0,5,1,5]", 8, "decimal comma"),
        ("[-0.5, 1.5]", "[0,05]", 8, "decimal comma"),
        ("[-0.5, 1.5]", '["0,5", "1,5"]', 8, "decimal comma"),
        ("[-0.5, 1.5]", "[-0.5 1.5]", 8, "commas between"),
        ("[-0.5, 1.5]", "[-0.5, 1.5", 8, "']' is missing"),
        ("[-0.5, 1.5]", "-0.5, 1.5", 8, "[lo, hi]"),
        ("[-0.5, 1.5]", "[-inf, inf]", 8, "finite"),
        ("[-0.5, 1.5]", "[0, nan]", 8, "finite"),
        ("[-0.5, 1.5]", "[-pi, pi]", 8, "in quotes"),
        ("[-0.5, 1.5]", "[0, 2e1000]", 8, "1e1000"),
        ("[-0.5, 1.5]", '[0, "exp(-9000)"]', 8, "2,500 characters"),
        ("[-0.5, 1.5]", '["1e30*pi", "1e30*pi + 1"]', 8, "finely enough"),
        ("[-0.5, 1.5]", "[" * 100_000, 8, "nested"),
        ("[0, 0.1]\n", '["pi", "pi"]\n', 16, "use a parameter"),
        ("[0, 0.1]\n", '["pi", "4*atan(1)"]\n', 16, "too close"),
        ("[0, 0.1]\n", "{ values = [0, 1] }\n", 16, "[lo, hi]"),
        ("[-1, 1]", "{-1, 1}", 12, "values = [1, 2]"),
        ("[-1, 1]", "{ min = -1, max = 1 }", 12, "[lo, hi]"),
        ("[-1, 1]", '"[-1, 1]"', 12, "not in quotes"),
        ("0.001", "0.001 % seconds", 4, "comment with #"),
        ("v <= 1", "v <= 1 and v >= 0", 24, "one by one"),
        ('x = "x +', 'x[k+1] = "x +', 20, "named after its state"),
        ("[-1, 1]", "[-1, 0, 1]", 12, "values = [1, 2, 3]"),
        ("[2, 1]", "[0,5, 2]", 13, "Write '0.5'"),
        ("[2, 1]", "[0,5,1,5]", 13, "listed twice"),
        ("[2, 1]", '["pi"]', 13, "not rational"),
        ("[2, 1]", '["sqrt(4)"]', 13, "not rational"),
        ("[2, 1]", "[]", 13, "no value"),
        ("{ x = [0.25", "{ X = [0.25", 23, "Did you mean 'x'?"),
        ("{ x = [0.25", "{ u = [0.25", 23, "not a state"),
        ("[{ x = [0.25, 0.5] }]", "[[0.25, 0.5]]", 23, "expected a box"),
        ("v <= 1", "v < 1", 24, "a <= b"),
        ("v <= 1", "v", 24, "compares nothing"),
        ("v <= 1", "-1 <= v <= 1", 24, "as two"),
        ("v <= 1", "u <= 1", 24, "the input 'u' cannot stand here"),
    ],
    ids=lambda item: str(item)[:20],
)
def test_a_mistake_gets_its_line_and_a_remedy(tmp_path, old, new, line, message):
    path = tmp_path / "p.toml"
    path.write_text(changed(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=rf"p\.toml, line {line}\b.*{re.escape(message)}"):
        load(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" + u", "", "line 12.*no equation uses the input 'u'"),
        ("k*", "", "line 5.*no equation uses the parameter 'k'"),
        (" + u + mode", "", "line 12.*no equation uses the inputs 'u', 'mode'"),
        (" - w", "", "line 16.*no equation uses the disturbance 'w'"),
        ("[0.25, 0.5]", "[0.5, 0.5]", "line 23.*excludes nothing"),
        ("[0.25, 0.5]", "[25, 50]", "line 23.*excludes nothing"),
        ("[{ x = [0.25, 0.5] }]", "[{}]", "excludes every state"),
        ("exclude = [{ x = [0.25, 0.5] }]", "include = [{ x = [25, 50] }]", "line 23.*includes nothing"),
        ("exclude = [{ x = [0.25, 0.5] }]", "include = []", "region is empty"),
        ("sin(x)", "min(x,0,5)", "line 19.*3 arguments"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(old, new, message):
    with pytest.warns(InputWarning, match=message):
        loads(changed(old, new))


def many(count, line):
    return "".join(line.format(k) for k in range(count))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no states"),
        ('{"format": "rigorcis-certificate"}', "JSON"),
        (CLEAN + "#" * 2**20, "1 MiB"),
        (
            f"[states]\n{many(17, 'x{}=[0,1]' + chr(10))}[dynamics]\n{many(17, 'x{}=0' + chr(10))}",
            "limit of 16",
        ),
        (changed("[inputs]\n", "[inputs]\n" + many(7, "u{} = [0, 1]\n")), "limit of 8"),
        (changed("[disturbances]\n", "[disturbances]\n" + many(16, "w{} = [0, 1]\n")), "limit of 16"),
        (changed("[parameters]\n", "[parameters]\n" + many(999, "p{} = 1\n")), "limit of 1,000"),
        (changed('"v <= 1"', many(1001, '"v <= {}", ')), "limit of 1,000"),
        (changed("2, 1", many(10_001, "{}, ")), "limit of 10,000"),
        (changed("{ x = [0.25, 0.5] }", "{}, " * 10_001), "limit of 10,000"),
    ],
    ids=lambda item: item[:14],
)
def test_whole_files_that_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        loads(text)


def test_every_form_reads_back_equal(tmp_path, problems):
    awkward = changed('"Pendule inversé"', r'"a \"b\" \\ \u001b\n[states] 😀"').replace("0.001", ".001")
    for problem in loads(awkward), *map(load, problems.glob("*.toml")):
        problem.save(tmp_path / "saved.toml")
        assert tomllib.loads(problem.to_toml()).get("name") == problem.name
        documented = Problem.from_document(problem.to_document())
        for copy in load(tmp_path / "saved.toml"), documented, pickle.loads(pickle.dumps(problem)):
            assert copy == problem
            assert hash(copy) == hash(problem)
            assert meaning(copy) == meaning(problem)


def test_a_problem_cannot_be_changed_from_outside():
    problem = loads(CLEAN)
    problem.to_document()["region"]["constraints"].clear()
    assert problem.with_constraints(["x ≥ 0"]) == loads(changed('"v <= 1"', '"v <= 1", "x >= 0"'))
    assert problem == loads(CLEAN) != problem.with_constraints(["x >= 0"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"disturbance": []}, "Did you mean 'disturbances'"),
        ({"states": []}, "no states"),
        ({"states": [{"name": "x", "range": [0, 1]}]}, "'next' is missing"),
        ({"states": [{"name": "x", "range": [0, 0.5], "next": "x"}]}, "one number"),
        ({"states": [{"name": "x", "range": [0, True], "next": "x"}]}, "one number"),
        ({"inputs": [{"name": "u", "range": [0, 1], "values": [0]}]}, "unknown key 'range'"),
        ({"inputs": None}, "expected a list"),
        ({"name": "\ud800"}, "text"),
        ({"region": []}, "expected an object"),
    ],
)
def test_a_malformed_document(change, message):
    with pytest.raises(InputError, match=message):
        Problem.from_document(document() | change)
