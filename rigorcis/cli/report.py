"""Check a certificate afresh, or audit another tool's result, and write one HTML page for an assessor.
The exit status is that of the verdict."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import output
from rigorcis.text import limits, printable, read_bytes


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="CERT", help="the certificate file or, with --problem, another tool's result")
    add("-o", "--output", metavar="FILE.html", required=True, help="the page to write")
    add("--problem", help="the problem file that the certificate must be about, or to audit against")
    add("--jobs", type=int, metavar="N", help="processes to use (default: every core, if the work is long)")


def run(args: Namespace) -> int:
    subject = args.source
    if args.problem is not None and not _is_certificate(args.source):
        subject = rigorcis.audit(args.problem, args.source, jobs=args.jobs)
    status = rigorcis.report(subject, args.output, problem=args.problem, jobs=args.jobs)
    output.note(f"wrote {printable(args.output)}{'. It is not a pass: see its verdict' if status else ''}")
    return status


def _is_certificate(path: str) -> bool:
    """Dropping zero bytes lets the format's name be seen in UTF-16 and UTF-32 too."""
    return b'"rigorcis-certificate"' in read_bytes(path, limits.CERTIFICATE_BYTES).replace(b"\0", b"")
