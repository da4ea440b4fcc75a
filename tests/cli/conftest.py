import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from rigorcis.cli import execute
from tests.runtime.samples import DOUBLING


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a folder that holds the doubling map as p.toml."""
    monkeypatch.chdir(tmp_path)
    Path("p.toml").write_text(DOUBLING)
    return lambda line: Ran(execute(shlex.split(line)), *capsys.readouterr())
