"""Every input ends in a problem or an InputError, and the certifier takes every problem that we do."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis import certifier
from rigorcis.errors import InputError
from rigorcis.model import Problem, loads
from tests.model.helpers import document, problem, quietly, texts
from tests.model.test_parser import AT_A_LIMIT, SPELLINGS
from tests.model.test_problem import CLEAN


def assert_certifier_accepts(accepted):
    claim = {
        "kind": "inner",
        "margin": "0",
        "coordinates": [[] for _ in accepted.states],
        "input_sets": [],
        "boxes": [],
    }
    head = {"format": "rigorcis-certificate", "version": 1}
    assert certifier.check(head | {"problem": accepted.to_document(), "claims": [claim]}).verdict == "empty"


def try_to_read(read, given):
    try:
        accepted = quietly(read, given)
    except InputError as error:
        message = str(error)
    else:
        assert quietly(loads, accepted.to_toml()) == accepted
        assert_certifier_accepts(accepted)
        return
    assert message.isprintable()
    assert len(message) < 1000


PIECES = [
    *"xyuw012.,()+-*/^ eE_·²⁻−×π≤<=\n",
    *["**", ".*", ".^", "<=", ">=", "pi", "np.", "sin(", "ln(", "min(", "sqrt(", "1e1000", "e\u0301"],
]
TOML_PIECES = [
    *"[]{}=\"'#\\;“”",
    '"""',
    "[[",
    "]]",
    "[region]",
    "[inputs]",
    "include",
    "values",
    "inf",
    "name",
]
soup = st.lists(st.sampled_from(PIECES) | st.characters(), max_size=10).map("".join)


@settings(max_examples=300)
@given(soup | texts("x", "u", "w"))
def test_expressions(text):
    try_to_read(Problem.from_document, document(text))


@settings(max_examples=200)
@given(soup | texts())
def test_constants(text):
    try_to_read(Problem.from_document, document("a*x", parameters={"a": text}, start=[{"x": ["-9", "a"]}]))


edits = st.tuples(
    st.integers(0, len(CLEAN)), st.integers(0, 12), st.sampled_from(["", *PIECES, *TOML_PIECES])
)


@settings(max_examples=500)
@given(st.lists(edits, min_size=1, max_size=3))
def test_edited_files(changes):
    text = CLEAN
    for at, length, piece in changes:
        text = text[:at] + piece + text[at + length :]
    try_to_read(loads, text)


@given(st.binary())
def test_bytes(data):
    try_to_read(loads, data)


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | soup,
    lambda items: (
        st.lists(items, max_size=3) | st.dictionaries(st.sampled_from(["x", "name", "values"]), items)
    ),
    max_leaves=4,
)


def places(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


@settings(max_examples=300)
@given(st.data(), json_values)
def test_edited_documents(data, value):
    edited = loads(CLEAN).to_document()
    parent, key = data.draw(st.sampled_from(list(places(edited))))
    parent[key] = value
    try_to_read(Problem.from_document, edited)


@pytest.mark.parametrize("case", AT_A_LIMIT)
def test_the_certifier_reaches_the_same_limits(case):
    text, parameters, _ = AT_A_LIMIT[case]
    assert_certifier_accepts(problem(text, parameters=parameters))


@pytest.mark.parametrize(("written", "plain"), SPELLINGS)
def test_the_certifier_reads_the_plain_spellings(written, plain):
    assert_certifier_accepts(problem(written))
