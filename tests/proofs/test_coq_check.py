"""The script that checks the Coq proofs must notice a gap in them. Skipped where Coq is absent."""

import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "proofs" / "check.sh"

pytestmark = pytest.mark.skipif(shutil.which("coqchk") is None, reason="Coq is not installed")


def check(folder, source):
    (folder / "Trial.v").write_text(source)
    return subprocess.run(["sh", SCRIPT, folder], capture_output=True, text=True, check=False)


def test_a_complete_proof_passes(tmp_path):
    done = check(tmp_path, "Theorem easy : True. Proof. exact I. Qed.\n")
    assert done.returncode == 0
    assert done.stdout.startswith("1 theorems checked")


@pytest.mark.parametrize(
    "source",
    [
        "Theorem gap : False. Proof. Admitted.",
        "Axiom gap : False.",
        "Module Inner. Parameter gap : False. End Inner.",
        "Unset Guard Checking. Fixpoint gap (n : nat) : False := gap n.",
        "Theorem gap : False. Proof. exact I. Qed.",
    ],
)
def test_a_gap_fails(tmp_path, source):
    assert check(tmp_path, source + "\n").returncode != 0
