import gzip
import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rigorcis
from rigorcis.certificate import Boxes, Certificate, InnerClaim, InputBox, InputHull, writer
from tests.certificate.test_versions import FOLDER
from tests.runtime.samples import doubling

PROBLEM = rigorcis.loads('[states]\nx = [0, 1]\n[inputs]\nu = [0, 1]\n[dynamics]\nx = "u"')

number = st.builds(Fraction, st.integers(), st.sampled_from([1, 3, 2**70, 10**25]))
ranges = st.tuples(st.tuples(number, number).map(sorted).map(tuple))
piece = ranges.map(InputBox) | st.lists(st.tuples(number), min_size=1, max_size=3).map(tuple).map(InputHull)


def entries(claim):
    return [(box, claim.inputs(row)) for row, box in enumerate(claim.boxes)]


@given(
    st.lists(st.tuples(ranges, st.lists(piece, max_size=2).map(tuple)), max_size=4),
    st.text(st.sampled_from('a"\\\n\0θ')),
)
def test_what_is_written_reads_back_exactly(listed, note):
    certificate = Certificate(PROBLEM, InnerClaim.of(1, listed, Fraction(1, 3)), notes={note: note})
    document = json.loads(certificate.to_bytes())
    assert document == certificate.to_document()
    again = Certificate.from_document(document)
    assert entries(again.inner) == listed
    assert (again.inner.margin, again.notes) == (Fraction(1, 3), {note: note})


def test_half_a_surrogate_pair_in_a_note_is_escaped():
    certificate = Certificate(PROBLEM, InnerClaim.of(1, []), notes={"file": "caf\udce9"})
    assert json.loads(certificate.to_bytes().decode())["notes"] == {"file": "caf\udce9"}


def test_bytes_do_not_depend_on_unused_or_repeated_entries(monkeypatch):
    monkeypatch.setattr(writer, "_ROWS_AT_ONCE", 2)
    low, high, unused = ((InputBox(((Fraction(k), Fraction(k)),)),) for k in range(3))
    boxes = Boxes((tuple(map(Fraction, range(9))),), np.array([[[1, 3]], [[3, 4]], [[7, 7]]]))
    wasteful = InnerClaim(boxes, (unused, low, high, low), np.array([2, 3, 1]))
    text = Certificate(PROBLEM, wasteful).to_bytes()
    assert text == Certificate(PROBLEM, InnerClaim.of(1, entries(wasteful))).to_bytes()
    assert b'\n["1","3","4","7"]\n' in text
    assert b'\n[{"box":[["1","1"]]}],\n[{"box":[["0","0"]]}]\n' in text
    assert b"\n[0,1,0],\n[1,2,1],\n[3,3,1]\n" in text


def test_gzip_holds_no_time_or_name(tmp_path):
    certificate = Certificate.read(FOLDER / "boxes.json")
    certificate.save(tmp_path / "set.json.gz")
    data = (tmp_path / "set.json.gz").read_bytes()
    assert data[3:8] == bytes(5)  # RFC 1952: the flags, one of which announces a name, and the time
    assert gzip.decompress(data) == certificate.to_bytes()
    assert Certificate.read(tmp_path / "set.json.gz").to_bytes() == certificate.to_bytes()


def test_the_example_in_the_specification_reads_back():
    page = (FOLDER.parents[2] / "docs" / "certificate.md").read_text(encoding="utf-8")
    document = json.loads(page.split("```json")[1].split("```")[0])
    certificate = Certificate.from_document(document)
    assert certificate.to_document() == document
    assert (certificate.fraction, certificate.outer_fraction) == (Fraction(2, 8), Fraction(6, 8))


def test_only_the_part_of_the_outer_set_in_the_bounding_box_counts():
    document = doubling().to_document()
    outer = {"kind": "outer", "coordinates": [[-9, -3, 0, 6]], "escapes": [], "doomed": []}
    document["claims"].append(outer | {"boxes": [[1, 3], [2, 3]]})
    assert Certificate.from_document(document).outer_fraction == Fraction(7, 8)
    document["claims"][1]["boxes"] = [[1, 2]]
    document["problem"]["states"][0]["range"] = ["-4", "sqrt(2)"]
    width = 3 / Certificate.from_document(document).outer_fraction
    assert 1.999 < (width - 4) ** 2 < 2


def test_claims_that_the_format_cannot_hold_are_refused():
    certificate = Certificate.read(FOLDER / "boxes.json")
    with pytest.raises(ValueError, match="exactly one"):
        replace(certificate, inner=None)
    with pytest.raises(ValueError, match="share their coordinates"):
        replace(certificate.outer, boxes=certificate.inner.boxes)
