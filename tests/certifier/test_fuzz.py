"""Every input ends in a verdict or a FormatError."""

import gzip
import json
import random

import pytest

from rigorcis.certifier import FormatError, check, prover, read
from tests.certifier.documents import certificate, edited, halving, inner, outer, polytope, problem

MODEL = problem(
    {"x": (-4, 4)},
    ["a*x + u + w"],
    {"u": (-1, 1)},
    {"w": (0, 0)},
    {"a": 2},
    include=[{"x": (-4, 4)}],
    exclude=[{"x": (5, 6)}],
    constraints=["x <= 9"],
    start=[{"x": (0, 1)}],
)
SEEDS = [
    certificate(
        MODEL,
        inner([[(-1, 0)], [(0, 1)]], [[(1, 1)], {"union": [{"vertices": [[-1]]}]}]),
        outer([[(-4, 3)]], [([(3, 4)], 1, [([(-1, 1)], [0])])]),
    ),
    certificate(MODEL, polytope([[1, 1], [-1, 1]], [([1], [-1]), ([-1], [1])])),
]
JUNK = [..., None, True, -1, 0, 2, 10**30, "", "0", "-1", "1/0", "1e-999", "pi", "x", "\ud800", [], [[]], {}]
CALLS = [f"{name}(" for name in ("sin", "tan", "log", "sqrt", "exp", "abs", "min")]
WORDS = [*"xu01θ+-*/^(), −\0²", "pi", ".5", "1e9", "1e-999", "**", "<=", *CALLS]


def verdict(document):
    try:
        return check(document).verdict
    except FormatError as error:
        message = str(error)
    assert message.isprintable()
    return "refused"


def paths(value, path=""):
    entries = value.items() if type(value) is dict else enumerate(value) if type(value) is list else ()
    for key, entry in entries:
        yield f"{path}{key}"
        yield from paths(entry, f"{path}{key}.")


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(prover, "PIECES", 5)


@pytest.mark.parametrize("seed", [0, 1])
def test_junk_anywhere_in_a_certificate(seed):
    rng, document = random.Random(seed), SEEDS[seed]
    assert verdict(document) == "certified"
    verdicts = {
        verdict(edited(document, path, junk)) for path in paths(document) for junk in rng.sample(JUNK, 4)
    }
    assert {"refused", "refuted", "certified"} <= verdicts


def test_random_words_as_an_expression():
    rng, verdicts = random.Random(0), set()
    for _ in range(1000):
        text = "".join(rng.choices(WORDS, k=rng.randint(1, 6)))
        verdicts.add(verdict(halving(dynamics=[text + ")" * (text.count("(") - text.count(")"))])))
    assert {"refused", "refuted", "certified"} <= verdicts


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_damaged_bytes(pack, tmp_path):
    rng, whole, refused = random.Random(0), pack(json.dumps(SEEDS[0]).encode()), 0
    for _ in range(150):
        place = rng.randrange(len(whole))
        (tmp_path / "c").write_bytes(whole[:place] + rng.choice([b"", rng.randbytes(1) + whole[place + 1 :]]))
        try:
            refused += verdict(read(tmp_path / "c")) == "refused"
        except FormatError:
            refused += 1
    assert refused > 100
