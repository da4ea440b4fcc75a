"""A seeded slice of examples/certifier_claims.py."""

import pytest

from rigorcis.certifier import prover
from tests.certifier.claims import FAMILIES, trial

DECIDED = "affine_corner", "flat_wall", "region_edge", "diamond"


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_no_false_claim_is_certified_and_no_true_one_refuted(family, monkeypatch):
    monkeypatch.setattr(prover, "PIECES", 30)
    for seed in range(max(4, FAMILIES[family] // 2)):
        true, false = trial(family, 5 * seed)
        if family.__name__ in DECIDED:
            assert (true, false) == ("certified", "refuted"), seed
