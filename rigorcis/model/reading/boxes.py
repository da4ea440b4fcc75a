"""The `region` object of a problem: its boxes and constraints."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from rigorcis.model.ranges import Range
from rigorcis.model.reading.entries import EntryReader, label_of
from rigorcis.model.reading.extent import rounded
from rigorcis.model.reading.source import Source
from rigorcis.model.reading.tables import REGION_KEYS, Document
from rigorcis.model.region import Region, RegionBox, Variable, intersection
from rigorcis.model.syntax.scope import Scope
from rigorcis.model.syntax.tokens import plain_name
from rigorcis.text import limits, quoted, suggestion

# Each state, with the step that its irrational bounds are rounded to wherever they occur.
Axes = Mapping[str, tuple[Variable, Fraction]]


class RegionReader(EntryReader):
    def __init__(self, source: Source, scope: Scope, axes: Axes) -> None:
        super().__init__(source, scope)
        self.axes = axes

    def lists(self, value: object) -> Document:
        region = self.keys(value, REGION_KEYS, "[region]")
        for key, items in region.items():
            if key != "include" or items is not None:
                limit = limits.CONSTRAINTS if key == "constraints" else limits.REGION_BOXES
                self.items(items, limit, _label(key))
        return region

    def region(self, value: object, copy: Document) -> Region:
        given = self.lists(value)
        frame = self.box({}, "start")[0]
        include: list[RegionBox] = [frame]
        copy["include"] = None
        if given["include"] is not None:
            include = self.within(self.boxes(given, copy, "include"), frame, given["include"])
        exclude = self.boxes(given, copy, "exclude")
        for box, written in zip(exclude, given["exclude"], strict=True):
            if any(lo >= hi for lo, hi in intersection(box.outer, frame.outer)):
                message = "this open box is flat or lies outside [states], so it excludes nothing. Check it."
                self.source.doubt(written, _label("exclude"), message)
            elif intersection(box.outer, frame.outer) == frame.outer:
                message = "this box excludes every state inside the bounding box. Check it."
                self.source.doubt(written, _label("exclude"), message)
        constraints = [self.constraint(text, _label("constraints")) for text in given["constraints"]]
        copy["constraints"] = [parsed.text for parsed in constraints]
        start = self.boxes(given, copy, "start")
        expressions = tuple(parsed.expr for parsed in constraints)
        return Region(tuple(self.axes), tuple(include), tuple(exclude), expressions, tuple(start))

    def within(
        self, boxes: Sequence[RegionBox], frame: RegionBox, given: Sequence[object]
    ) -> list[RegionBox]:
        if not boxes:
            message = "no box is included, so the region is empty. Leave the key out to include every state."
            self.source.doubt(None, _label("include"), message)
        kept = []
        for box, written in zip(boxes, given, strict=True):
            cut = RegionBox(intersection(box.inner, frame.inner), intersection(box.outer, frame.outer))
            if all(lo <= hi for lo, hi in cut.outer):
                kept.append(cut)
            else:
                message = "this box lies outside [states], so it includes nothing. Check it."
                self.source.doubt(written, _label("include"), message)
        return kept

    def boxes(self, given: Document, copy: Document, key: str) -> list[RegionBox]:
        pairs = [self.box(item, key) for item in given[key]]
        copy[key] = [texts for _, texts in pairs]
        return [box for box, _ in pairs]

    def box(self, given: object, key: str) -> tuple[RegionBox, Document]:
        label = _label(key)
        if not isinstance(given, dict):
            raise self.source.error(
                given, label, "expected a box. Write { x = [lo, hi] }, naming the states."
            )
        sides = {name: _free_side(state, key) for name, (state, _) in self.axes.items()}
        texts: Document = {}
        for written, side in given.items():
            name = str(plain_name(str(written), self.axes))
            if name not in self.axes or name in texts:
                fault = "a duplicate." if name in texts else f"not a state.{suggestion(name, self.axes)}"
                raise self.source.error(
                    written, label, f"{quoted(name)} is {fault} Name each state at most once."
                )
            lo, hi, texts[name] = self.ends(side, written, label)
            with self.placed(side, label):
                sides[name] = rounded(lo, hi, self.axes[name][1])
        inner, outer = zip(*sides.values(), strict=True)
        return RegionBox(inner, outer), texts


def _free_side(state: Variable, key: str) -> tuple[Range, Range]:
    """The inner and outer range of an axis that a box leaves out."""
    if key != "exclude":
        return state.inner, state.outer
    # An obstacle is open, so it must reach past the bounding box to take in its faces.
    lo, hi = state.outer
    side = lo - (hi - lo), hi + (hi - lo)
    return side, side


def _label(key: str) -> str:
    return label_of("region", key)
