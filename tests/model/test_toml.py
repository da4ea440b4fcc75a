import tomllib
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigorcis.model.source import Source
from rigorcis.model.toml import parse_toml, toml_key, toml_string


def as_text(value):
    if isinstance(value, dict):
        return {key: as_text(item) for key, item in value.items()}
    return [as_text(item) for item in value] if isinstance(value, list) else str(value)


@pytest.mark.parametrize(
    "text",
    [
        "a = 1_000\nb = -0.5 # comment\nc = 0xff\nd = 0b11\ne = 0o17",
        'a = \'\'\nb = ""\nc = \'x\\y\'\nd = "\\u03b8\\t\\"#"',
        'a = """\none \\\n   two ""quoted"""""\nb = \'\'\'\nraw\\\n\'\'\'',
        "[a.b]\nc = 1\n[a]\nd.e = 2\n'f.g' . h = 3",
        "[[a.b]]\nx = [1, 2]\n[[a.b]]\n[a.b.c]\ny = []",
        "a = [ # first\n  { x = [1,2], y = {} }, # second, with 1,5\n  [[]],\n]",
        "a = [1,2,3,\n     4,5,6]",
        '[ a ]\t# table\n"é − x" = "−\xa0"',
    ],
)
def test_valid_toml_means_what_tomllib_says(text):
    assert parse_toml(text, Source("f")) == as_text(tomllib.loads(text, parse_float=Decimal))


def test_the_bundled_problems_too(problems):
    for path in problems.glob("*.toml"):
        text = path.read_text()
        assert parse_toml(text, Source("f")) == as_text(tomllib.loads(text, parse_float=str))


@given(st.text(), st.text())
def test_any_text_can_be_written(key, value):
    text = f"{toml_key(key)} = {toml_string(value)}"
    assert tomllib.loads(text) == parse_toml(text, Source("f")) == {key: value}


def test_keys_and_values_know_their_lines():
    ((key, (first, second)),) = parse_toml('\n\na = [\n1,\n"""\nx"""]', Source("f")).items()
    assert (key.line, first.line, second.line) == (3, 4, 6)
