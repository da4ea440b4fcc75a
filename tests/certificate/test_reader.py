"""Files as people and tools leave them: read as the clean file, or refused with the cause."""

import copy
import gzip
import json
import re
from contextlib import suppress
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigorcis import InputError, InputWarning
from rigorcis.certificate import Certificate
from tests.certificate.test_versions import FOLDER

TEXT = (FOLDER / "boxes.json").read_text(encoding="utf-8")
BOXES, POLYTOPE = json.loads(TEXT), json.loads((FOLDER / "polytope.json").read_bytes())
INNER, OUTER = ("claims", 0), ("claims", 1)
REMOVED = object()


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "set.json").write_bytes(content.encode() if isinstance(content, str) else content)
        return Certificate.read(tmp_path / "set.json")

    return read


def edited(document, path, value):
    document = copy.deepcopy(document)
    parent = reduce(getitem, path[:-1], document)
    if value is REMOVED:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return document


SAME = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")},
    "gzip of UTF-16": gzip.compress(TEXT.encode("utf-16")),
    "Windows line ends": TEXT.replace("\n", "\r\n"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "one line": json.dumps(BOXES),
    "indented, keys sorted": json.dumps(BOXES, indent=1, sort_keys=True),
    "Unicode minus": TEXT.replace('"-0.', '"\u22120.'),
    "non-breaking spaces": TEXT.replace("\n  ", "\n\u00a0\u00a0").replace('"0.5"', '"\u00a00.5"'),
    "keys in capitals": TEXT.replace('"boxes"', '"Boxes"').replace('"claims"', '"CLAIMS"'),
    "other spellings": TEXT.replace('"0.5"', '".5"').replace('"0.0625"', '"625E-4"'),
    "bare integers": TEXT.replace('["-1","1"]', "[-1,1]"),
    "quoted indices": TEXT.replace("[0,1,0,1,0]", '["0","1","0","1","0"]').replace(": 1,", ': "1",'),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_variants_read_as_the_clean_file(read, content):
    assert content != TEXT
    assert read(content).to_document() == BOXES


def test_a_code_page_is_read_with_a_warning(read):
    with pytest.warns(InputWarning, match="Windows-1252"):
        certificate = read(TEXT.replace("θ", "é").encode("cp1252"))
    assert certificate.problem.states[1].name == "é"


def test_a_file_cut_anywhere_is_called_truncated(read):
    for length in [*range(1, len(TEXT) - 2, 5), len(TEXT) - 2]:
        with pytest.raises(InputError, match="truncated"):
            read(TEXT[:length])


BROKEN = {
    "is empty": " \n",
    "a problem file, not a certificate": (FOLDER / "problem.toml").read_bytes(),
    "rigorcis audit": "x_lo,x_hi\n0,1\n",
    "this JSON is not a certificate": '{"states": []}',
    "truncated gzip": gzip.compress(TEXT.encode())[:-20],
    "line 3, column 3: malformed JSON": TEXT.replace('certificate",', 'certificate"'),
    "malformed JSON at the left curly": TEXT + TEXT,
    "other text stands before": "// my set\n" + TEXT,
    "comma": TEXT.replace("[0,1,0,1,0]", "[0,1,0,1,0,]"),
    "left double quotation mark": TEXT.replace('"kind"', "\u201ckind\u201d"),
    "'margin' is repeated": TEXT.replace('"margin"', '"margin": "9", "margin"'),
    "'kind' is repeated": TEXT.replace('"kind"', '"KIND": "outer", "kind"'),
    'in quotes, as "0.0625"': TEXT.replace('"0.0625"', "0.0625"),
    "NaN is not a number": TEXT.replace('"0.0625"', "NaN"),
    "past the limit of 2,500 characters": TEXT.replace('"0.0625"', "9" * 10**6),
    "nested": "[" * 100_000,
    "boxes[0]: expected an integer": TEXT.replace("[0,1,0,1,0]", f"[0,1,0,1,{2**64}]"),
    "malformed JSON at the digit one": TEXT.replace("[0,1,0,1,0]", "[0,01,0,1,0]"),
    "(Expecting ',' delimiter)": TEXT.replace("[0,1,0,1,0]", "[0,0 1,0,1,0]"),
}


@pytest.mark.parametrize(("message", "content"), BROKEN.items(), ids=list(BROKEN))
def test_a_broken_file_gets_its_name_and_the_cause(read, message, content):
    with pytest.raises(InputError, match=r"set\.json.*" + re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("version",), 0, "version 0"),
        (("version",), True, "version: expected an integer"),
        (("version",), REMOVED, "'version' is missing"),
        (("verdict",), "certified", "unknown key 'verdict'"),
        (("notes",), {"eps": 1}, "values are strings"),
        (("claims",), [], "exactly one claim"),
        (INNER, REMOVED, "exactly one claim"),
        (OUTER, BOXES["claims"][0], "a second inner claim"),
        ((*INNER, "kind"), "continuous", "unknown kind of claim, 'continuous'"),
        ((*INNER, "margins"), "0", "Did you mean 'margin'?"),
        ((*INNER, "\x1b[2j"), "0", r"unknown key '\x1b[2j'"),
        ((*INNER, "margin"), "-1", "cannot be negative"),
        ((*INNER, "margin"), "0,5", "decimal comma"),
        ((*INNER, "margin"), "1e999999999", "past the limit"),
        ((*INNER, "coordinates", 1), REMOVED, "a list of 2 (a list for each state)"),
        ((*INNER, "coordinates", 1), ["1", "1.0"], "coordinates[1][1]: coordinates must be strictly"),
        ((*INNER, "coordinates", 1), [f"1/{10**999 - k}" for k in range(9)], "16,384 bits"),
        ((*INNER, "boxes", 2), [0, 1, 0, 1], "boxes[2]: expected a list of 5"),
        ((*INNER, "boxes", 2), [1, 0, 0, 1, 0], "boxes[2]: lo is above hi"),
        ((*INNER, "boxes", 2), [-1, 1, 0, 1, 0], "boxes[2]: expected an integer"),
        ((*INNER, "boxes", 2), [False, 1, 0, 1, 0], "boxes[2]: expected an integer"),
        ((*INNER, "boxes", 2), [0, 1, 0, 2, 0], "boxes[2]: the index 2 is past the end of coordinates[1]"),
        ((*INNER, "boxes", 2), [0, 1, 0, 1, 4], "past the end of input_sets"),
        ((*INNER, "input_sets", 0, 0, "box", 0), ["1", "0"], "lo '1' is above hi '0'"),
        ((*INNER, "input_sets", 0, 0, "vertices"), [], "exactly one of the keys"),
        ((*INNER, "input_sets", 0, 1, "vertices"), [], "at least one vertex"),
        ((*OUTER, "doomed", 0, 5), 2, "past the end of escapes"),
        ((*OUTER, "escapes", 0, 0, "disturbance"), [], "a number for each disturbance"),
    ],
)
def test_a_breach_of_the_format_is_named(read, path, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(json.dumps(edited(BOXES, path, value)))


def test_a_future_version_is_named_before_its_new_keys(read):
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        read(json.dumps(BOXES | {"version": 2, "horizon": 3}))


def paths(value, path=()):
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from paths(entry, (*path, key))


PLACES = [(document, path) for document in (BOXES, POLYTOPE) for path in paths(document)]
JUNK = [
    REMOVED,
    None,
    True,
    -1,
    0,
    3,
    2**70,
    "",
    "1",
    "x",
    "1/0",
    "outer",
    [],
    [[]],
    [0],
    [[0, 0]],
    {},
    {"box": []},
]


@settings(max_examples=200)
@given(st.integers(0, len(PLACES) - 1), st.sampled_from(JUNK))
def test_any_damage_is_refused_or_read_consistently(place, junk):
    try:
        certificate = Certificate.from_document(edited(*PLACES[place], junk))
    except InputError:
        return
    written = certificate.to_bytes()
    assert Certificate.from_document(json.loads(written)).to_bytes() == written
    with suppress(InputError):  # an unbounded polytope
        assert certificate.fraction >= 0
