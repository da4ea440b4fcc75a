"""The tables of a problem file, to and from the `problem` object of a certificate.

No table or key is ever ignored: a skipped `exlude` would certify the wrong problem.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from rigorcis.model.reading.source import Source
from rigorcis.model.reading.toml import NEXT_VALUE, Table, toml_constant, toml_key, toml_string
from rigorcis.model.syntax.tokens import plain_name
from rigorcis.text import quoted, suggestion

Document = dict[str, Any]

_TABLES = ("parameters", "states", "inputs", "disturbances", "dynamics", "region")
REGION_KEYS = ("include", "exclude", "constraints", "start")

_SYNONYMS = {
    "title": "name",
    "constants": "parameters",
    "params": "parameters",
    "controls": "inputs",
    "noise": "disturbances",
    "equations": "dynamics",
    "obstacles": "exclude",
    "avoid": "exclude",
    "initial": "start",
}
_OPTIONS = ("eps", "gap", "margin", "method", "options", "settings", "solver")


def from_tables(root: Table, source: Source) -> Document:
    """The document that the tables stand for. Names, ranges and expressions are checked later."""
    top = _fixed_keys(root, ("name", *_TABLES), source, "")
    for key, value in root.items():
        if _folded(key) != "name" and not isinstance(value, dict):
            message = f"{quoted(key)} is a table. Write [{_folded(key)}] on a line, and its entries below."
            raise source.error(key, "", message)
    if not top.get("states"):
        raise source.error(
            None, "", "there are no states. Add a [states] table with lines such as x = [-1, 1]."
        )
    region = _fixed_keys(top.get("region", {}), REGION_KEYS, source, "[region]")
    _check_not_misplaced(top, source)
    return {
        "name": top.get("name"),
        "parameters": [{"name": name, "value": value} for name, value in top.get("parameters", {}).items()],
        "states": _states(top["states"], top.get("dynamics", {}), source),
        "inputs": [_input(name, value, source) for name, value in top.get("inputs", {}).items()],
        "disturbances": [
            {"name": name, "range": value} for name, value in top.get("disturbances", {}).items()
        ],
        "region": {"include": None, "exclude": [], "constraints": [], "start": []}
        | {key: value if isinstance(value, list) else [value] for key, value in region.items()},
    }


def _folded(key: str) -> str:
    return key.strip().lower()


def _fixed_keys(table: Table, known: Sequence[str], source: Source, label: str) -> Table:
    """The table with its keys, which may be in any case, as `known` spells them."""
    result: Table = {}
    for key, value in table.items():
        folded = _folded(key)
        if folded not in known:
            raise source.error(key, label, _unknown_key(key, known))
        if folded in result:
            raise source.error(key, label, f"{quoted(key)} is a duplicate, in another case. Keep only one.")
        result[folded] = value
    return result


def _unknown_key(key: str, known: Sequence[str]) -> str:
    meant = _SYNONYMS.get(_folded(key), _folded(key))
    hint = suggestion(meant, known)
    if meant not in known and meant in REGION_KEYS:
        hint = f" Did you mean {meant} = [...] under [region]?"
    elif meant in _OPTIONS:
        hint = " Options of the solver, such as --eps and --margin, go on the command line."
    elif meant in ("lo", "hi", "min", "max", "lower", "upper", "range", "bounds"):
        hint = " Write a range as name = [lo, hi]."
    elif meant == "dt":
        hint = " Put it under [parameters], and use it in [dynamics]."
    return f"unknown table or key {quoted(key)}.{hint} The known ones here are {', '.join(known)}."


def _check_not_misplaced(top: Table, source: Source) -> None:
    """Explain a key of [region] that has landed in the table above, for want of a header."""
    for table in _TABLES[:-1]:
        for key, value in top.get(table, {}).items():
            if _folded(key) in REGION_KEYS and _belongs_to_region(value):
                message = f"{quoted(key)} belongs to the region. Put the line [region] above it."
                raise source.error(key, f"[{table}]", message)


def _belongs_to_region(value: Any) -> bool:
    return any(
        "values" not in map(_folded, item) if isinstance(item, dict) else "<=" in item or ">=" in item
        for item in (value if isinstance(value, list) else [value])
    )


def _states(states: Table, dynamics: Table, source: Source) -> list[Document]:
    names = {plain_name(name) for name in states}
    rows: Table = {}
    for name, row in dynamics.items():
        state = plain_name(name, names)
        if state not in names:
            close = suggestion(name.removesuffix("_next"), states)
            message = f"{quoted(name)} is not a state.{close} {NEXT_VALUE}"
            raise source.error(name, "[dynamics]", message)
        if state in rows:
            raise source.error(name, "[dynamics]", f"{quoted(name)} is a duplicate. Keep only one.")
        if not isinstance(row, str):
            raise source.error(name, "[dynamics]", f"{quoted(name)} takes one expression. Put it in quotes.")
        rows[state] = row
    for name in states:
        if plain_name(name) not in rows:
            message = f"the state {quoted(name)} has no row in [dynamics]. Add one that gives its next value."
            raise source.error(name, "[states]", message)
    return [{"name": name, "range": value, "next": rows[plain_name(name)]} for name, value in states.items()]


def _input(name: str, value: object, source: Source) -> Document:
    if not isinstance(value, dict):
        return {"name": name, "range": value}
    return {"name": name, "values": _fixed_keys(value, ["values"], source, "[inputs]").get("values", [])}


def to_toml(document: Document) -> str:
    """The problem file of a checked document."""
    states, region = document["states"], document["region"]
    tables = {
        "parameters": {entry["name"]: toml_constant(entry["value"]) for entry in document["parameters"]},
        "states": {entry["name"]: _domain(entry) for entry in states},
        "inputs": {entry["name"]: _domain(entry) for entry in document["inputs"]},
        "disturbances": {entry["name"]: _domain(entry) for entry in document["disturbances"]},
        "dynamics": {entry["name"]: toml_string(entry["next"]) for entry in states},
        "region": {
            key: _lines([toml_string(item) if key == "constraints" else _box(item) for item in items])
            for key, items in region.items()
            if items or (key == "include" and items is not None)
        },
    }
    blocks = [] if document["name"] is None else [f"name = {toml_string(document['name'])}\n"]
    blocks += [
        f"[{table}]\n" + "".join(f"{toml_key(key)} = {value}\n" for key, value in entries.items())
        for table, entries in tables.items()
        if entries
    ]
    return "\n".join(blocks)


def _domain(entry: Document) -> str:
    return f"{{ values = {_list(entry['values'])} }}" if "values" in entry else _list(entry["range"])


def _list(constants: Sequence[str]) -> str:
    return f"[{', '.join(map(toml_constant, constants))}]"


def _box(box: Mapping[str, Sequence[str]]) -> str:
    return "{ " + ", ".join(f"{toml_key(name)} = {_list(side)}" for name, side in box.items()) + " }"


def _lines(items: Sequence[str]) -> str:
    return f"[{''.join(items)}]" if len(items) < 2 else "[\n" + "".join(f"    {i},\n" for i in items) + "]"
