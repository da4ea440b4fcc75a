"""Runs what the manual shows: each page from top to bottom, in a folder that holds only `examples`.

A `console` block has commands after "$ ", each followed by some of the lines that it prints. Their numbers
may differ, and "..." stands for anything. A `python` block is executed. A block marked `file=NAME` is saved.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from rigorcis.cli import execute
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PLAIN_COMMAND = re.compile(r"(?:python -m )?rigorcis ([^|&;<>$]*)(?:> *(\S+))?")


def run(command, capfd):
    """The exit status and the output. Plain rigorcis commands run in this process, which is much faster."""
    capfd.readouterr()
    if plain := PLAIN_COMMAND.fullmatch(command):
        status = execute(shlex.split(plain[1], comments=True))
        out, err = capfd.readouterr()
        if plain[2]:
            Path(plain[2]).write_text(out, encoding="utf-8")
        return status, err + ("" if plain[2] else out)
    path = os.pathsep.join(
        [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), os.environ["PATH"]]
    )
    if not shutil.which(program := command.split()[0], path=path):
        pytest.skip(f"the rest of this page needs {program}")
    done = subprocess.run(command, shell=True, env={**os.environ, "PATH": path}, timeout=600)
    return done.returncode, "".join(reversed(capfd.readouterr()))


def without_numbers(text):
    return re.sub(r"-?\d(?:[\d,./]*\d)?(?:e[+-]?\d+)?", "#", " ".join(text.split()))


def assert_shown(shown, printed):
    for line in shown:
        pattern = ".*".join(re.escape(without_numbers(part)) for part in re.split(r"\.\.\.|…", line))
        assert re.search(pattern, without_numbers(printed)), f"{line!r} is not in:\n{printed}"


def run_console(block, capfd):
    status = 0
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        if command == "echo $?":
            assert shown == [str(status)]
            continue
        status, printed = run(command, capfd)
        assert_shown(shown, printed)
        failure_is_shown = re.search(r"\b(error|refuted|unknown|empty|doomed|undecided)\b", " ".join(shown))
        assert status == 0 or (failure_is_shown and status != 4), f"{command}\n{printed}"


def blocks_to_run(page):
    blocks = FENCE.findall(page.read_text(encoding="utf-8"))
    return [
        (language, name, text) for language, name, text in blocks if name or language in ("console", "python")
    ]


@pytest.mark.parametrize("page", list(filter(blocks_to_run, PAGES)), ids=lambda page: page.name)
def test_what_the_page_shows_runs(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    shutil.copytree(ROOT / "examples", "examples")
    namespace = {"__name__": "__main__"}
    for language, name, text in blocks_to_run(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif language == "console":
            run_console(text, capfd)
        else:
            exec(compile(text, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", re.sub(r"`[^`]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []
