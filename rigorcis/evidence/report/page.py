"""Filling in the page."""

import html
import platform
from base64 import b64encode
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from importlib.resources import files
from string import Template

from matplotlib.figure import Figure

from rigorcis import certifier
from rigorcis._version import __version__
from rigorcis.errors import InputError
from rigorcis.evidence import pictures
from rigorcis.evidence.pictures import Scene
from rigorcis.evidence.report import wording
from rigorcis.evidence.report.facts import Facts, Rows
from rigorcis.text import printable

_TONES = {0: "holds", 1: "fails", 3: "open"}
"""By exit status, so that a true claim with a doomed start set does not look like a success."""


def page(facts: Facts) -> str:
    scene, here = facts.scene, files(__package__)
    sources = [file for file in files(certifier).iterdir() if file.name.endswith(".py")]
    return Template((here / "page.html").read_text("utf-8")).substitute(
        style=(here / "page.css").read_text("utf-8"),
        kind=_text(facts.kind),
        title=_text(scene.problem.name or "Controlled invariant set"),
        tone=_TONES[facts.status],
        verdict=_text(scene.verdict),
        summary=_text(facts.summary),
        findings=_table(
            [("counterexample" if key == "state" else key, text) for key, text in facts.findings]
        ),
        claim=wording.claim(scene),
        figures=_figures(scene),
        volumes=_table(facts.volumes),
        model=_lines(str(facts.model)),
        source=_lines(scene.problem.to_toml()),
        assumptions=_items(wording.assumptions(scene)),
        not_claimed=_items(wording.not_claimed(scene)),
        certifier_lines=f"{sum(file.read_bytes().count(10) for file in sources):,}",
        identity=_table([*facts.files, ("certifier SHA-256", certifier.source_digest()), *_versions()]),
        commands=_items(f"{_text(purpose)}<pre>{_lines(lines)}</pre>" for purpose, lines in facts.commands),
    )


def _text(text: str) -> str:
    """Control and direction-changing characters are spelt out, as well as HTML's own."""
    return html.escape(printable(text))


def _lines(text: str) -> str:
    return "\n".join(map(_text, text.rstrip().split("\n")))


def _items(items: Iterable[str]) -> str:
    return "\n".join(f"<li>{item}</li>" for item in items)


def _table(rows: Rows) -> str:
    cells = "\n".join(
        f'<tr><th scope="row">{_text(label)}</th><td>{_text(text)}</td></tr>' for label, text in rows
    )
    return f"<table>\n{cells}\n</table>" if rows else ""


def _versions() -> Rows:
    """mpmath computes on gmpy2's integers where that is installed."""
    found = ((name, next(iter(distributions(name=name)), None)) for name in ("mpmath", "gmpy2"))
    return [
        ("rigorcis", __version__),
        *((name, package.version) for name, package in found if package),
        ("Python", f"{platform.python_implementation()} {platform.python_version()}"),
        ("system", f"{platform.system()} {platform.machine()}"),
    ]


def _figures(scene: Scene) -> str:
    try:
        return "\n".join(_figure(number, *drawn) for number, drawn in enumerate(_drawings(scene), 1))
    except InputError as error:  # The verdict stands without a picture.
        return f"<p>There is no figure: {_text(str(error))}</p>"


def _drawings(scene: Scene) -> Iterator[tuple[Figure, str]]:
    names = [state.name for state in scene.problem.states]
    planes: list[tuple[int, ...]] = [
        (k, k + 1) for k in sorted({min(k, len(names) - 2) for k in range(0, len(names), 2)}) if k >= 0
    ]
    for shown in planes or [(0,)]:
        what = "Slices of the sets" if len(names) > 2 else "The sets"
        yield (
            pictures.states_figure(scene, shown, {}),
            f"{what} over {' and '.join(names[k] for k in shown)}.",
        )
    for column, variable in enumerate(scene.problem.inputs if pictures.lists_inputs(scene) else ()):
        figure = pictures.inputs_figure(scene, (0, 1)[: len(names)], {}, [column])
        remark = " Others may be safe too." if scene.proved else ""
        yield figure, f"The values of {variable.name} that the boxes list.{remark}"


def _figure(number: int, figure: Figure, caption: str) -> str:
    """As an image, an SVG file can neither run a script nor clash with another's ids."""
    figure.suptitle("")  # The page has said it already.
    data = b64encode(pictures.encode(figure, "svg")).decode()
    return (
        f'<figure><img alt="{_text(caption)}" src="data:image/svg+xml;base64,{data}">\n'
        f"<figcaption><b>Figure {number}.</b> {_text(caption)}</figcaption></figure>"
    )
