"""The algorithms of the paper, line for line. The set Ω is `search.paving`.

Each returns boxes only. Their inputs are worked out afterwards, against the final set, since an input that
was safe for an earlier and larger Ω may lead out of it.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rigorcis.solver.paper.paving import Cell
from rigorcis.solver.paper.search import Search


class Lists(NamedTuple):
    """The paper's I, N and E."""

    inside: list[Cell]
    outside: list[Cell]
    undecided: list[Cell]


def pre_set(boxes: Iterable[Cell], search: Search) -> Lists:
    """Algorithm 1: sort the boxes by whether an input takes them into Ω, which does not change."""
    omega, queue, lists = search.paving, deque(boxes), Lists([], [], [])
    while queue:
        box = search.pop_front(queue)
        if search.image_misses(box):
            lists.outside.append(box)
        elif search.has_input(box):
            lists.inside.append(box)
        elif omega.is_small(box):
            lists.undecided.append(box)
        else:
            queue.extendleft(omega.bisect(box))
    return lists


def iterate(boxes: list[Cell], search: Search) -> list[Cell]:
    """Algorithm 2: repeat Algorithm 1 until it removes nothing."""
    while True:
        boxes, outside, undecided = pre_set(boxes, search)
        if not outside and not undecided:
            return boxes
        search.paving.remove(*outside, *undecided)


def accelerated(boxes: list[Cell], search: Search) -> list[Cell]:
    """Algorithm 3: remove each box from Ω as soon as it fails."""
    omega, queue = search.paving, deque(boxes)
    checked = 0  # So many boxes at the back of the queue have passed since Ω last changed.
    while checked < len(queue):
        box = search.pop_front(queue)
        if search.image_misses(box):
            omega.remove(box)
            checked = 0
        elif search.has_input(box):
            checked += 1
            queue.append(box)
        elif omega.is_small(box):
            omega.remove(box)
            checked = 0
        else:
            queue.extendleft(omega.bisect(box))
    return list(queue)


def grow(candidates: list[Cell], search: Search) -> Iterator[list[Cell]]:
    """The inside-out variant: Ω starts invariant, and takes in the candidates that can be steered into it.

    It yields the boxes that each round adds. Ω is invariant after every round.
    """
    while True:
        inside, outside, undecided = pre_set(candidates, search)
        if not inside:
            return
        search.paving.add(*inside)
        yield inside
        candidates = outside + undecided
