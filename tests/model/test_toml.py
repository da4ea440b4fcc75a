import random
import tomllib
from contextlib import suppress
from fractions import Fraction

import pytest

from rigorcis.model.reading.source import Source
from rigorcis.model.reading.toml import parse_toml, toml_key, toml_string


def with_numbers(value):
    """The tables with the text of each number replaced by its value."""
    if isinstance(value, dict):
        return {key: with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_numbers(item) for item in value]
    with suppress(ValueError):
        return Fraction(value)
    return value


VALID = [
    "a = 1_000\nb = -0.5 # comment\nc = 0xff\nd = 0b11\ne = 0o17",
    'a = \'\'\nb = ""\nc = \'x\\y\'\nd = "\\u03b8\\t\\"#"',
    'a = """\none \\\n   two ""quoted"""""\nb = \'\'\'\nraw\\\n\'\'\'',
    "[a.b]\nc = 1\n[a]\nd.e = 2\n'f.g' . h = 3",
    "[[a.b]]\nx = [1, 2]\n[[a.b]]\n[a.b.c]\ny = []",
    "a = [ # first\n  { x = [1,2], y = {} }, # second, with 1,5\n  [[]],\n]",
    "a = [1,2,3,\n     4,5,6]",
    '[ a ]\t# table\n"é − x" = "−\xa0"',
]


@pytest.mark.parametrize("text", VALID)
def test_valid_toml_means_what_tomllib_says(text):
    assert with_numbers(parse_toml(text, Source("f"))) == with_numbers(tomllib.loads(text, parse_float=str))


def test_the_bundled_problems_too(problems):
    for path in problems.glob("*.toml"):
        text = path.read_text()
        assert with_numbers(parse_toml(text, Source("f"))) == with_numbers(
            tomllib.loads(text, parse_float=str)
        )


def test_any_text_can_be_written():
    rng = random.Random(0)
    characters = [*map(chr, range(0x100)), *"\"'\\\n#" * 20, *"θ“”−\u2028\ufeff\U0001f600\U0010ffff"]
    for _ in range(500):
        key, value = ("".join(rng.choices(characters, k=rng.randrange(6))) for _ in range(2))
        text = f"{toml_key(key)} = {toml_string(value)}"
        assert tomllib.loads(text) == parse_toml(text, Source("f")) == {key: value}


def test_keys_and_values_know_their_lines():
    ((key, (first, second)),) = parse_toml('\n\na = [\n1,\n"""\nx"""]', Source("f")).items()
    assert (key.line, first.line, second.line) == (3, 4, 6)
