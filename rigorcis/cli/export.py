"""Write a certified set as a table, as arrays, as SMT-LIB or as a safety filter in C."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import output
from rigorcis.text import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="the certificate file")
    parser.add_argument("--format", metavar="csv|npz|mat|smt2|c", help="default: the ending of FILE")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the file to write")
    parser.add_argument("--outer", action="store_true", help="write the outer set (csv, npz and mat)")
    parser.add_argument("--no-check", action="store_true", help="trust the certificate without checking it")


def run(args: Namespace) -> int:
    rigorcis.export(args.certificate, args.output, args.format, outer=args.outer, check=not args.no_check)
    output.note(f"wrote {printable(args.output)}{', unchecked' if args.no_check else ''}")
    return 0
