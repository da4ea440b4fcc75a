"""Every input ends in a problem or in a short, printable InputError.

A problem that is accepted reads back from its own file, and the certifier accepts it too.
"""

import random
import tomllib
from contextlib import suppress

import pytest

from rigorcis.errors import InputError
from rigorcis.model import Problem, loads
from rigorcis.model.reading.source import Source
from rigorcis.model.reading.toml import parse_toml
from tests.model import generate
from tests.model.helpers import document, quietly, verdict
from tests.model.test_problem import CLEAN
from tests.model.test_toml import VALID, with_numbers

PIECES = [
    *"xyuw012.,()+-*/^ eE_·²⁻−×π≤<=\n\0\x1b\ud800\u2028٣",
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


def is_accepted(read, given):
    try:
        accepted = quietly(read, given)
    except InputError as error:
        message = str(error)
    else:
        assert quietly(loads, accepted.to_toml()) == accepted, given
        assert verdict(accepted) == "empty", given
        return True
    assert message.isprintable(), given
    assert len(message) < 1000, given
    return False


def edited(rng, text, pieces):
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(text))
        piece = chr(rng.randrange(0x3000)) if rng.random() < 0.1 else rng.choice(["", *pieces])
        text = text[:at] + piece + text[at + rng.choice([0, 0, 1, 1, 2, 12]) :]
    return text


def garbled(rng, *names):
    if rng.random() < 0.3:
        return "".join(rng.choices(PIECES, k=rng.randrange(8)))
    return edited(rng, generate.respelt(rng, generate.text(rng, *names, depth=2), {}), PIECES)


def expression(rng):
    return Problem.from_document, document(garbled(rng, *"xuw"))


def constant(rng):
    parts = {"parameters": {"a": garbled(rng)}, "start": [{"x": ["-9", "a"]}]}
    return Problem.from_document, document("a*x", **parts)


def constraint(rng):
    return Problem.from_document, document(constraints=[edited(rng, "x^2 + y <= min(1, y)", PIECES)])


def file(rng):
    return loads, edited(rng, CLEAN, PIECES + TOML_PIECES)


def lines(rng):
    moved = CLEAN.splitlines(keepends=True)
    line = moved.pop(rng.randrange(len(moved)))
    for _ in range(rng.randrange(3)):
        moved.insert(rng.randint(0, len(moved)), line)
    return loads, "".join(moved)


def encoded(rng):
    data = bytearray(CLEAN.encode(rng.choice(["utf-8", "utf-16", "utf-16-be", "utf-32", "cp1252"])))
    at = rng.randrange(len(data))
    data[at : at + rng.choice([0, 1, 2, 1000])] = rng.randbytes(rng.randrange(3))
    return loads, bytes(data)


def json_value(rng, depth=2):
    if depth and rng.random() < 0.4:
        items = [json_value(rng, depth - 1) for _ in range(rng.randrange(4))]
        return rng.choice([items, {rng.choice(["x", "name", "values"]): item for item in items}])
    return rng.choice([None, True, 0, -7, 10**6000, 0.5, float("nan"), "x", "1", garbled(rng)])


def places(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


def json_object(rng):
    changed = document("a*x", parameters={"a": "1"}, exclude=[{"x": [0, 1]}], constraints=["x <= y"])
    changed["inputs"][1] = {"name": "v", "values": [1, 2]}
    parent, key = rng.choice(list(places(changed)))
    parent[key] = json_value(rng)
    return Problem.from_document, changed


@pytest.mark.parametrize("seed", range(1))
@pytest.mark.parametrize("make", [expression, constant, constraint, file, lines, encoded, json_object])
def test_a_result_or_a_clear_error(make, seed):
    rng = random.Random(seed)
    assert {is_accepted(*make(rng)) for _ in range(120)} == {True, False}


@pytest.mark.parametrize("seed", range(1))
def test_toml_that_both_readers_accept_has_one_meaning(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(1500):
        text = edited(rng, rng.choice(VALID), [*"ab1._, \n", *TOML_PIECES]).replace("\r", "")
        with suppress(InputError, tomllib.TOMLDecodeError):
            ours = parse_toml(text, Source("f"))
            assert with_numbers(ours) == with_numbers(tomllib.loads(text, parse_float=str)), text
            compared += 1
    assert compared > 100
