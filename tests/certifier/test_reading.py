import gzip
import json
import tracemalloc
from fractions import Fraction as F

import pytest

from rigorcis.certifier import FormatError, check, read, reading
from tests.certifier.documents import edited, halving, outer

GREEK = halving(states={"θ": (-4, 4)}, dynamics=["θ/2 + u"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(encoding, pack, tmp_path):
    text = json.dumps(GREEK, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    (tmp_path / "c").write_bytes(pack(text.encode(encoding)))
    assert read(tmp_path / "c") == GREEK


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"a": "\xe9"}', "not valid JSON"),
        (b'{"a": 1, "a": 1}', "'a' is repeated"),
        (b"[0.1]", "not an integer"),
        (b"[NaN]", "not an integer"),
        (b"[" * 100_000, "not valid JSON"),
        (b"1" * 100_000, "not valid JSON"),
        (gzip.compress(b"[1, 2, 3]")[:-5], "that it is whole"),
    ],
    ids=range(8),
)
def test_a_broken_file_gets_its_cause(data, cause, tmp_path):
    (tmp_path / "c").write_bytes(data)
    with pytest.raises(FormatError, match=cause):
        read(tmp_path / "c")


def test_a_file_past_the_limit_is_refused_in_little_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_BYTES", reading.MAX_BYTES // 32)
    spaces = b" " * (1 << 20)
    (tmp_path / "zipped").write_bytes(gzip.compress(spaces * 17))
    (tmp_path / "joined").write_bytes(gzip.compress(spaces) * 1024)
    (tmp_path / "plain").write_bytes(spaces * 16 + b"1")
    tracemalloc.start()
    try:
        for name in "zipped", "joined", "plain":
            with pytest.raises(FormatError, match="16 MiB"):
                read(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 5 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "text", ["-0.25", ".5", "1E-3", "+7.", "-12.5e+2", "-3/06", "1/3", "-.05", 17, -(10**40)]
)
def test_numbers_are_exact(text):
    assert reading.number(text, "here") == F(text) == F(reading.show(F(text)))


@pytest.mark.parametrize(
    "text", ["", "1/0", "1/-2", "0.5/2", "1_0", " 1", "1\n", "٣", "inf", "pi", True, None, 0.5]
)
def test_other_numbers_are_refused(text):
    with pytest.raises(FormatError, match="here"):
        reading.number(text, "here")


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("format", "other", "not a certificate"),
        ("version", 2, "only version 1"),
        ("version", True, "only version 1"),
        ("verdict", "certified", "unknown key 'verdict'"),
        ("problem", ..., "'problem' is missing"),
        ("problem", [], "expected an object"),
        ("notes", {"a": 1}, "notes"),
        ("notes", [], "notes"),
        ("claims", [], "one inner or polytope"),
        ("claims", GREEK["claims"] * 2, "one inner or polytope"),
        ("claims", [outer([], [])], "one inner or polytope"),
        ("claims", GREEK["claims"] + [outer([], [])] * 2, "at most one outer"),
        ("claims.0.kind", "continuous", "unknown kind"),
        ("claims.0.steps", 2, "unknown key"),
        ("claims.0.margin", "-1e-30", "negative"),
        ("claims.0.coordinates", [], "expected 1 entries"),
        ("claims.0.boxes", "", "expected a list"),
        ("claims.0.input_sets.0.0", {"box": [["1", "0"]]}, "lo above hi"),
        ("claims.0.input_sets.0.0", {"box": [["0", "0"]] * 2}, "expected 1 entries"),
        ("claims.0.input_sets.0.0", {"vertices": []}, "at least 1"),
        ("claims.0.input_sets.0.0", {"vertices": [["0"]], "box": [["0", "0"]]}, "unknown key"),
        ("problem.region.exlude", [], "unknown key 'exlude'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_document_gets_its_cause(path, value, cause):
    with pytest.raises(FormatError, match=cause):
        check(edited(GREEK, path, value))


def test_a_document_is_an_object():
    with pytest.raises(FormatError, match="not a certificate"):
        check([])
