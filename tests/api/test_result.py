import base64
import pickle
import re

import pytest

import rigorcis
from tests.runtime.samples import DOUBLING, doubling, too_wide


def test_the_repr_is_one_line_with_the_verdict_and_the_volume():
    assert re.fullmatch(r"<Result certified: 25\.00% .*>", repr(rigorcis.check(doubling())))


def test_a_result_is_not_true_or_false():
    with pytest.raises(TypeError, match="verdict"):
        bool(rigorcis.check(too_wide()))


def test_a_refuted_set_is_only_claimed():
    assert re.search(r"inner set +claimed 37\.50%", str(rigorcis.check(too_wide())))


def test_a_result_can_be_saved_and_checked_again(tmp_path):
    result = rigorcis.solve(rigorcis.loads(DOUBLING), eps=0.5)
    result.save(tmp_path / "set.json")
    checked = rigorcis.check(tmp_path / "set.json")
    assert checked.certificate.to_bytes() == result.certificate.to_bytes()
    assert rigorcis.check(result).fraction == checked.fraction == 0.25


def test_a_result_can_come_back_from_another_process(tmp_path):
    doubling().save(tmp_path / "set.json")
    for result in (rigorcis.solve(rigorcis.loads(DOUBLING), eps=0.5), rigorcis.check(tmp_path / "set.json")):
        copy = pickle.loads(pickle.dumps(result))
        assert (str(copy), copy.certificate.to_bytes()) == (str(result), result.certificate.to_bytes())


@pytest.mark.parametrize("check", [True, False])
def test_a_notebook_shows_the_summary_as_text_above_a_picture(check):
    problem = rigorcis.loads(DOUBLING.replace("A doubling map", "<script>"))
    page = rigorcis.solve(problem, eps=0.5, check=check)._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert base64.b64decode(re.search(r'base64,([^"]+)"', page)[1]).startswith(b"\x89PNG")
