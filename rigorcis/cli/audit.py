"""Decide whether another tool's set is invariant, and show where it fails. FILE is a ROCS or SCOTS result,
a CSV of boxes, a value grid or a polytope, and is recognised by its content."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import options, output


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="the problem file")
    add("source", metavar="FILE", help="the other tool's result")
    add("--exact", action="store_true", help="take the numbers as stored, without snapping float noise")
    add("-o", "--output", metavar="CERT", help="save the certificate of a set that passes")
    add("--repair", metavar="CERT", default=False, help="save a certified invariant subset of the set")
    add("--eps", metavar="E[,E...]", help="the resolution of the repair (default: from a budget of work)")
    add("--names", metavar="OURS=THEIRS,...", help="the file's names of arrays, as in values=V,x1=xs or A=G")
    add("--report", metavar="FILE.html", help="write the audit as a page")
    options.add_workers(parser)
    options.add_json(parser)

    add = parser.add_argument_group("value grids").add_argument
    add("--safe", choices=["above", "below"], help="the safe side of the level, which it includes (above)")
    add("--level", metavar="L", help="the value at the set's boundary (0)")
    add(
        "--cells",
        choices=["all", "any", "centred"],
        help="take cells with all corners safe, with any corner safe, or centred on safe points (all)",
    )
    add("--axes", choices=["ij", "xy"], help="xy if the first two axes are swapped, as by meshgrid (ij)")


def run(args: Namespace) -> int:
    from rigorcis.api.arguments import protect

    if args.report is not None:
        protect(args.report, args.problem, args.source)
    arguments = {name: value for name, value in vars(args).items() if name not in ("json", "report", "run")}
    result = rigorcis.audit(**arguments)
    if args.report is not None:
        rigorcis.report(result, args.report)
    if args.output is not None:
        _tell(args.output, result.verdict == "certified", "the set did not pass")
    if result.repair is not None:
        _tell(args.repair, result.repair.certificate is not None, "no invariant subset was found")
    output.emit(args, result.to_dict(), str(result))
    return result.status


def _tell(path: str, written: bool, excuse: str) -> None:
    output.note(f"wrote {path}" if written else f"{path} was not written: {excuse}")
