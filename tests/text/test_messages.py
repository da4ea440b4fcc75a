from rigorcis.text import quoted, suggestion


def test_a_quote_cannot_act_on_a_terminal():
    assert quoted("θ\x1b[2J\u202e\n  b") == r"'θ\x1b[2J\u202e b'"


def test_a_long_quote_is_cut():
    assert quoted("a" * 10**6) == "'" + "a" * 77 + "...'"


def test_only_a_close_word_is_suggested():
    assert suggestion("EXLUDE", ["include", "exclude"]) == " Did you mean 'exclude'?"
    assert suggestion("banana", ["include", "exclude"]) == ""


def test_a_value_that_python_will_not_write():
    assert quoted(10**6000) == "'a huge int'"
