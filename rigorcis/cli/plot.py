"""Check a certificate and draw it: its sets, obstacles, start set and counterexample, or its inputs."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import output
from rigorcis.errors import InputError
from rigorcis.text import printable, quoted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="the certificate file")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf file")
    parser.add_argument(
        "--states", metavar="X[,Y]", help="the states along the axes (default: the first two)"
    )
    parser.add_argument(
        "--at", metavar="NAME=V,…", action="append", default=[], help="slice at these values of other states"
    )
    parser.add_argument("--inputs", action="store_true", help="draw the safe inputs over the state")
    parser.add_argument("--no-check", action="store_true", help="draw the claim without checking it")


def run(args: Namespace) -> int:
    figure = rigorcis.plot(
        args.certificate,
        args.output,
        states=args.states,
        at=_values(args.at),
        inputs=args.inputs,
        check=not args.no_check,
    )
    output.note(f"wrote {printable(args.output)}. {figure.get_suptitle().splitlines()[-1]}")
    return 0


def _values(options: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for entry in (entry for option in options for entry in option.split(",")):
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not equals or name in values:
            raise InputError(f"--at: cannot use {quoted(entry)}. Name each state once, as in x3=0.5,x4=0.")
        values[name] = value
    return values
