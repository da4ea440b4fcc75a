"""TOML as people write it.

`tomllib` keeps no line numbers, and refuses `.5`, a pasted minus sign or a Greek key with no word on the
cause. So the structure is read here, and `tomllib` decodes the strings. Every key and value comes back
as `Written` text, so that a number is never rounded to a float.
"""

import re
import tomllib
from bisect import bisect_left
from typing import Any

from rigorcis.errors import InputError
from rigorcis.model.reading.source import Source, Written
from rigorcis.text import limits, plain_signs, quoted, without_comma

Table = dict[str, Any]

NEXT_VALUE = (
    "A row is named after its state and gives the next value, not the derivative: "
    'for an Euler step write x = "x + dt*(...)".'
)

_SPACE = re.compile(r"[ \t]*+(?:#[^\n]*+)?")
_LINES = re.compile(r"(?:[ \t\n]++|#[^\n]*+)*+")
_STRING = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{3,5}'
    r"|'''(?:[^']++|'(?!''))*+'{3,5}"
    r'|"(?!"")(?:[^"\\\n]++|\\[^\n])*+"'
    r"|'(?!'')[^'\n]*+'"
    r'|[“”„][^“”"\n]*+[“”"]|[‘’][^‘’\n]*+[‘’]',
    re.DOTALL,
)
_BARE_KEY = re.compile(r"""[^\s\[\]{},.=#"':]++""")
_BARE_VALUE = re.compile(r"[^\n\[\]{},;#]*+")
_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_DECIMAL = re.compile(rf"[+-]?(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][+-]?{_DIGITS})?")
_RADIX = re.compile(r"0x[0-9a-fA-F](?:_?[0-9a-fA-F]){,99}|0o[0-7](?:_?[0-7]){,99}|0b[01](?:_?[01]){,99}")
_FLAT_ARRAY = re.compile(r"\[([^\[\]{}\"']*+)\]")
# x' = or x[k+1] =
_MARKED_STATE = re.compile(r"\w++(?:'++|\[[^\]\n]*+\])[ \t]*+=")
_SET = re.compile(r"\{[ +-]*+[0-9.]++ *+[,;}]")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]++,[0-9]++(?:[eE][+-]?[0-9]++)?")

# A problem nests three deep, and no list or table of one has more entries than this.
_DEEPEST = 8
_MOST_ENTRIES = max(limits.REGION_BOXES, limits.LISTED_VALUES)


def parse_toml(text: str, source: Source) -> Table:
    """The tables of a text whose lines end in `\\n`."""
    return _Reader(text, source).document()


def toml_string(text: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "\n": "\\n"}
    body = "".join(escapes.get(c) or (c if c.isprintable() else f"\\U{ord(c):08x}") for c in text)
    return f'"{body}"'


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else toml_string(name)


def toml_constant(text: str) -> str:
    """A number without quotes if any TOML reader would take it so, and anything else as a string."""
    is_number = re.fullmatch(r"-?(0|[1-9][0-9]{,17})(\.[0-9]+)?([eE][+-]?[0-9]+)?", text)
    return text if is_number else toml_string(text)


class _Reader:
    def __init__(self, text: str, source: Source) -> None:
        self.original, self.source = text, source
        # Strings are taken from the original, and everything else from this copy of the same length.
        self.text = plain_signs(text)
        self.line_ends = [match.start() for match in re.finditer("\n", text)]
        self.at = 0

    def document(self) -> Table:
        root: Table = {}
        table, opened = root, set[int]()
        while self.skip(_LINES):
            if self.text.startswith("[", self.at):
                table = self.header(root, opened)
            else:
                self.entry(table, 0)
            self.end_of_line()
        return root

    def header(self, root: Table, opened: set[int]) -> Table:
        brackets = 2 if self.text.startswith("[[", self.at) else 1
        self.at += brackets
        *path, key = self.key()
        if not self.take("]" * brackets):
            raise self.error(
                "the name of the table is not closed. Write it as [states], on a line of its own."
            )
        parent = self.descend(root, path)
        found = self.slot(parent, key, [] if brackets == 2 else {})
        if brackets == 2 and isinstance(found, list):
            self.check_count(found)
            found.append({})
            table: Table = found[-1]
            return table
        if brackets == 2 or not isinstance(found, dict) or id(found) in opened:
            raise self.duplicate(parent, key)
        opened.add(id(found))
        return found

    def entry(self, table: Table, depth: int) -> None:
        start = self.at
        *path, key = self.key()
        if not self.take("="):
            if _MARKED_STATE.match(self.text, start):
                raise self.error(f"a name has no prime or index. {NEXT_VALUE}")
            raise self.error(
                f"{self.rest(start)} is not of the form name = value. Write an expression in quotes, "
                'in """triple quotes""" if it spans lines, and a comment after #.'
            )
        parent = self.descend(table, path)
        if key in parent:
            raise self.duplicate(parent, key)
        self.slot(parent, key, self.value(depth))

    def key(self) -> list[Written]:
        parts: list[Written] = []
        while not parts or (len(parts) < _DEEPEST and self.take(".")):
            self.skip(_SPACE)
            if match := _STRING.match(self.text, self.at):
                parts.append(self.string(match))
            elif match := _BARE_KEY.match(self.text, self.at):
                parts.append(self.written(match[0]))
                self.at = match.end()
            else:
                raise self.error(
                    f"a name is missing at {self.rest(self.at)}. Write name = value, or [table]."
                )
        return parts

    def descend(self, table: Table, path: list[Written]) -> Table:
        for key in path:
            found = self.slot(table, key, {})
            if isinstance(found, list) and found:
                found = found[-1]
            if not isinstance(found, dict):
                raise self.duplicate(table, key)
            table = found
        return table

    def slot(self, table: Table, key: Written, default: object) -> object:
        if key not in table:
            self.check_count(table)
        return table.setdefault(key, default)

    def value(self, depth: int) -> object:
        if depth > _DEEPEST:
            raise self.error(f"lists and tables are nested past the limit of {_DEEPEST}. Remove brackets.")
        self.skip(_SPACE)
        if match := _STRING.match(self.text, self.at):
            return self.string(match)
        if self.text.startswith(tuple("\"'“”„‘’"), self.at):
            raise self.error('a quote is never closed. Close it, or use """triple quotes""" to span lines.')
        if self.text.startswith("[", self.at):
            self.check_commas()
            items: list[object] = []
            while self.more("[]", items):
                items.append(self.value(depth + 1))
            return items
        if self.text.startswith("{", self.at):
            if _SET.match(self.text, self.at):
                raise self.error("this is not a table. Write a range as [lo, hi], or { values = [1, 2] }.")
            table: Table = {}
            while self.more("{}", table):
                self.entry(table, depth + 1)
            return table
        return self.number()

    def more(self, brackets: str, items: list[object] | Table) -> bool:
        """Step over the opening bracket or a comma, and say whether an item follows."""
        before = self.at
        self.skip(_LINES)
        separated = self.take("," if items else brackets[0])
        self.skip(_LINES)
        if self.take(brackets[1]):
            return False
        if not separated:
            found, self.at = self.rest(self.at), before
            raise self.error(f"a comma or '{brackets[1]}' is missing before {found}. Add it.")
        self.check_count(items)
        return True

    def string(self, match: re.Match[str]) -> Written:
        token = self.original[match.start() : match.end()]
        body = token[1:-1]
        if token[0] in "\"'" and (token[1] == token[0] or "\\" in body):
            try:
                body = tomllib.loads(f"text = {token}")["text"]
            except tomllib.TOMLDecodeError:
                raise self.error(
                    "the string has a stray backslash or control character. Remove it."
                ) from None
        # A line end straight after triple quotes is not part of the string.
        text = Written(body, self.line() + token.startswith(('"""\n', "'''\n")))
        self.at = match.end()
        return text

    def number(self) -> Written:
        start = self.at
        self.skip(_BARE_VALUE)
        word = self.text[start : self.at].strip()
        if _RADIX.fullmatch(word):
            return self.written(str(int(word, 0)))
        if not _DECIMAL.fullmatch(word):
            raise self.error(_not_a_number(word))
        if re.match(r"[+-]?0[0-9_]", word):
            raise self.error(
                f"{quoted(word)} starts with a zero, as after a decimal comma or a thousands separator. "
                "Write numbers as 0.05 and 1000."
            )
        return self.written(word.replace("_", ""))

    def check_commas(self) -> None:
        """Refuse a list such as [0,5, 1,5], whose spacing shows that some commas are decimal."""
        flat = _FLAT_ARRAY.match(self.text, self.at)
        groups = re.split(r",\s|;", re.sub("#.*", "", flat[1]).strip().rstrip(",")) if flat else []
        with_comma = [group.strip() for group in groups if "," in group]
        if len(groups) > 1 and with_comma and all(map(_DECIMAL_COMMA.fullmatch, with_comma)):
            raise self.decimal_comma(with_comma[0])

    def check_count(self, items: list[object] | Table) -> None:
        if len(items) >= _MOST_ENTRIES:
            raise self.error(f"a list or table is past the limit of {_MOST_ENTRIES:,} entries. Use fewer.")

    def end_of_line(self) -> None:
        if not self.skip(_SPACE) or self.text[self.at] == "\n":
            return
        value = self.text[self.text.rfind("=", 0, self.at) + 1 :].lstrip()
        if comma := _DECIMAL_COMMA.match(value):
            raise self.decimal_comma(comma[0])
        raise self.error(
            f"{self.rest(self.at)} follows the end of the entry. Remove it, or start a comment with #. "
            "A range is written [lo, hi]."
        )

    def skip(self, pattern: re.Pattern[str]) -> bool:
        """Step over a match, and say whether any text is left."""
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return self.at < len(self.text)

    def take(self, mark: str) -> bool:
        self.skip(_SPACE)
        found = self.text.startswith(mark, self.at)
        self.at += len(mark) * found
        return found

    def line(self) -> int:
        return bisect_left(self.line_ends, self.at) + 1

    def written(self, text: str) -> Written:
        return Written(text, self.line())

    def rest(self, start: int) -> str:
        text = self.original[start : start + 40].partition("\n")[0]
        return quoted(text) if text else "the end of the line"

    def error(self, message: str) -> InputError:
        return self.source.error(self.written(""), "", message)

    def decimal_comma(self, word: str) -> InputError:
        return self.error(
            f"{quoted(word)} looks like a decimal comma. Write {without_comma(word)}, "
            "or put a space after every comma of a list."
        )

    def duplicate(self, table: Table, key: Written) -> InputError:
        first: Any = next(other for other in table if other == key)
        message = f"{quoted(key)} is a duplicate: it was given on line {first.line} already. Keep only one."
        return self.source.error(key, "", message)


def _not_a_number(word: str) -> str:
    if not word:
        return "a value is missing. Write a number, an expression in quotes, or a range [lo, hi]."
    if word.lstrip("+-").lower() in ("inf", "infinity", "∞", "nan"):
        return (
            f"{quoted(word)} is not a finite number. Write a finite one; "
            "in a box of the region, leave out an axis that has no bounds."
        )
    if re.search(r" (%|//)", word):
        return f"{quoted(word)} is not a number. Start a comment with #."
    if all(map(_DECIMAL.fullmatch, word.split())):
        return f"{quoted(word)} has a space in it. Put commas between numbers, and nothing between digits."
    return f"{quoted(word)} is not a number. Put an expression or a title in quotes, and a range in [ ]."
