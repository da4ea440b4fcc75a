import sys

import pytest

from rigorcis.runtime import Display, display


@pytest.mark.parametrize("terminal", [False, True])
def test_a_bar_is_drawn_only_on_a_terminal_and_notes_are_always_written(terminal, capsys, monkeypatch):
    monkeypatch.setattr(display, "_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with Display() as shown:
        shown.progress("checking", 1, 4)
        shown.announce("compiling")
    out, err = capsys.readouterr()
    assert (out, "compiling\n" in err, "checking:  25%" in err) == ("", True, terminal)


def test_it_can_be_silenced(capsys):
    with Display(enabled=False) as hidden:
        hidden.announce("compiling")
    assert capsys.readouterr() == ("", "")
