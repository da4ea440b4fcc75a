"""List the bundled problems, or print one to start from: rigorcis example pendulum > pendulum.toml"""

import tomllib
from argparse import ArgumentParser, Namespace
from importlib.resources import files

from rigorcis.cli import output
from rigorcis.errors import InputError
from rigorcis.text import quoted, suggestion


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the problem to print")


def run(args: Namespace) -> int:
    texts = {
        file.name.removesuffix(".toml"): file.read_text(encoding="utf-8")
        for file in (files("rigorcis") / "problems").iterdir()
        if file.name.endswith(".toml")
    }
    if args.name is None:
        output.say("\n".join(f"{name:<19}{tomllib.loads(texts[name])['name']}" for name in sorted(texts)))
    elif (name := args.name.removesuffix(".toml")) in texts:
        output.say(texts[name].rstrip("\n"))
    else:
        hint = suggestion(name, texts)
        raise InputError(f"there is no example named {quoted(name)}.{hint} `rigorcis example` lists them")
    return 0
