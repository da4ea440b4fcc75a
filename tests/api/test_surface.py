"""What is public has to be kept. docs/reference.md lists it, and these tests hold the code to that list."""

import dataclasses
import inspect
import re
from argparse import ArgumentParser
from importlib import import_module

import pytest

import rigorcis
from rigorcis.cli import execute
from tests.conftest import ROOT

PAGE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
USAGE, SIGNATURES = (
    " ".join(block.split("\n    ")).splitlines()
    for block in re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
)
FUNCTIONS = {line.partition("(")[0]: line for line in SIGNATURES}
COMMANDS = {line.split()[1]: line for line in USAGE if "--version" not in line}
MEMBERS = {
    name: set(re.findall(r"`(\w+)`", members))
    for name, members in re.findall(
        r"^\| `(\w+)` \|.*\|(.*)\|$", PAGE.partition("### Classes")[2], re.MULTILINE
    )
}
MODULES = {"functions", "paper", "polytope"}


def test_the_package_exports_what_is_listed_and_no_more():
    assert set(dir(rigorcis)) == set(rigorcis.__all__) == (FUNCTIONS.keys() | MEMBERS.keys()) - MODULES
    with pytest.raises(AttributeError):
        _ = rigorcis.slove


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_the_listed_signature(name):
    parameters = inspect.signature(getattr(rigorcis, name)).parameters.values()
    plain = inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters])
    assert f"{name}{plain}" == FUNCTIONS[name]


@pytest.mark.parametrize("name", MEMBERS)
def test_the_listed_members_exist(name):
    thing = getattr(rigorcis, name)
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = {member for member in (*dir(thing), *fields) if not member.startswith("_")}
    assert MEMBERS[name] <= members
    if name in MODULES:
        assert MEMBERS[name] == set(thing.__all__)
    elif name == "Result":
        assert MEMBERS[name] == members


def test_the_commands_are_those_listed(capsys):
    execute(["--help"])
    assert re.findall(r"^    (\w+)  ", capsys.readouterr().out, re.MULTILINE) == list(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_the_listed_options(name):
    parser = ArgumentParser(name, add_help=False)
    import_module(f"rigorcis.cli.{name}").add_arguments(parser)
    option = re.compile(r"(?<=[ \[])--?[a-z][\w-]*")
    assert sorted(option.findall(parser.format_usage())) == sorted(option.findall(COMMANDS[name]))
