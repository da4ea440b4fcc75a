"""The search for safe inputs of one box: a witness, or a roomy set."""

from rigorcis.solver.lattice.kernel.fixed import scale_up
from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import (
    BITS,
    KEPT,
    NO_INPUT,
    ONE,
    STACK,
    Frame,
    Image,
    Images,
    Ints,
    Tree,
)
from rigorcis.solver.lattice.kernel.overlap import first_hit, search_line, sweep

_LINES = 96
"""The most boxes of inputs that one search looks at."""
_CORNERS = 8


@step
def copy_box(source: Ints, target: Ints, count: int) -> None:
    for j in range(count):
        target[j, 0], target[j, 1] = source[j, 0], source[j, 1]


@step
def strength(frame: Frame, image: Image, j: int) -> int:
    """The largest gain of an input along an axis."""
    gain = 0
    for i in range(frame.n):
        gain = max(gain, abs(image.gain[i, j]))
    return gain


@step
def longest(frame: Frame, image: Image, but: int) -> tuple[int, int]:
    """Of the frame's inputs but one, that whose range moves the image farthest, and half of how far."""
    best, farthest = NO_INPUT, -1
    for j in range(frame.m):
        if j != but and frame.inputs[j, 0] < frame.inputs[j, 1]:
            movement = scale_up(strength(frame, image, j), (frame.inputs[j, 1] - frame.inputs[j, 0]) >> 1)
            if movement > farthest:
                best, farthest = j, movement
    return best, farthest


@step
def push(frame: Frame, height: int, j: int, lo: int, hi: int) -> int:
    """Stack the frame's inputs with one range replaced, and return the new height."""
    copy_box(frame.inputs, frame.stack[height], frame.m)
    frame.stack[height, j, 0], frame.stack[height, j, 1] = lo, hi
    return height + 1


@step
def _take_widest(frame: Frame, line: int) -> None:
    widest = 0
    for k in range(1, frame.intervals):
        if frame.free[k, 1] - frame.free[k, 0] > frame.free[widest, 1] - frame.free[widest, 0]:
            widest = k
    frame.inputs[line, 0], frame.inputs[line, 1] = frame.free[widest, 0], frame.free[widest, 1]


@step
def _push_line(frame: Frame, height: int, line: int, corner: int) -> int:
    """Stack a line through the frame's inputs: along an edge, or (-1) their centre, or (-2) the witness."""
    copy_box(frame.inputs, frame.stack[height], frame.m)
    for j in range(frame.m):
        lo, hi = frame.inputs[j, 0], frame.inputs[j, 1]
        if j != line and lo < hi:
            if corner >= 0:
                value = frame.inputs[j, corner & 1]
                corner >>= 1
            else:
                value = (lo + hi) >> 1 if corner == -1 else min(max(frame.witness[j, 0], lo), hi)
            frame.stack[height, j, 0] = frame.stack[height, j, 1] = value
    return height + 1


@step
def _reaches_kept(tree: Tree, frame: Frame, image: Image) -> bool:
    """Whether any of the frame's inputs takes the middle of the image to a kept cell."""
    sweep(frame, image, frame.extent, NO_INPUT, False)
    for d in range(image.count):
        shrink = image.reach[d] - (image.reach[d] >> 3) - 2
        frame.extent[d, 0] += shrink
        frame.extent[d, 1] -= shrink
    return first_hit(tree, frame, image, KEPT) >= 0


@step
def find_witness(tree: Tree, frame: Frame, images: Images, mode: Ints, again: bool) -> bool:
    """Seek safe inputs in a mode. They are left in the frame's inputs, as an interval on a line.

    The strongest input is searched exactly. The others are bisected: a box of them is dropped once no
    choice in it can work. The last witness, if `again`, and the edges of the mode come first.
    """
    copy_box(mode, frame.inputs, frame.m)
    line, _ = longest(frame, images[0], NO_INPUT)
    height = push(frame, 0, NO_INPUT, 0, 0)
    corners = 1
    for j in range(frame.m):
        if j != line and mode[j, 0] < mode[j, 1]:
            corners = min(2 * corners, _CORNERS)
    if corners > 1:
        for corner in range(corners):
            height = _push_line(frame, height, line, corner)
        if again:
            height = _push_line(frame, height, line, -2)
    for _ in range(_LINES * corners // 2 + 1):
        if height == 0:
            break
        height -= 1
        copy_box(frame.stack[height], frame.inputs, frame.m)
        other, movement = longest(frame, images[0], line)
        if other != NO_INPUT and not _reaches_kept(tree, frame, images[0]):
            continue
        if not search_line(tree, frame, images, line, other != NO_INPUT):
            continue
        if other == NO_INPUT:
            _take_widest(frame, line)
            return True
        frame.inputs[line, 0], frame.inputs[line, 1] = frame.free[0, 0], frame.free[frame.intervals - 1, 1]
        if movement > frame.unit >> 3 and height + 3 <= STACK:
            lo, hi = frame.inputs[other, 0], frame.inputs[other, 1]
            height = push(frame, height, other, lo, (lo + hi) >> 1)
            height = push(frame, height, other, ((lo + hi) >> 1) + 1, hi)
        height = _push_line(frame, height, line, -1)
    return False


@step
def _volume(frame: Frame, mode: Ints) -> float:
    volume = 1.0
    for j in range(frame.m):
        volume *= (frame.inputs[j, 1] - frame.inputs[j, 0] + 1) / (mode[j, 1] - mode[j, 0] + 1)
    return volume


@step
def widen_witness(tree: Tree, frame: Frame, images: Images, mode: Ints) -> None:
    """Grow the inputs that `find_witness` left into a roomy box of safe inputs."""
    m, best, start = frame.m, frame.stack[0], frame.stack[1]
    copy_box(frame.inputs, start, m)
    copy_box(frame.inputs, best, m)
    volume = _volume(frame, mode)
    copy_box(mode, frame.inputs, m)
    line, _ = longest(frame, images[0], NO_INPUT)
    grown = False
    for halvings in range(BITS + 1):  # Down to one step: a single value of an input may be no double.
        for j in range(m):
            room = 2 * ONE if j == line else (mode[j, 1] - mode[j, 0]) >> halvings
            frame.inputs[j, 0] = max(start[j, 0] - room, mode[j, 0])
            frame.inputs[j, 1] = min(start[j, 1] + room, mode[j, 1])
        if search_line(tree, frame, images, line, False):
            _take_widest(frame, line)
            if _volume(frame, mode) > volume:
                volume, grown = _volume(frame, mode), True
                copy_box(frame.inputs, best, m)
                continue
        if grown:
            break
    for j in range(m):
        if best[j, 0] > mode[j, 0] or best[j, 1] < mode[j, 1]:
            copy_box(best, frame.inputs, m)
            frame.inputs[j, 0], frame.inputs[j, 1] = mode[j, 0], mode[j, 1]
            if search_line(tree, frame, images, j, False):
                _take_widest(frame, j)
                best[j, 0], best[j, 1] = frame.inputs[j, 0], frame.inputs[j, 1]
    copy_box(best, frame.inputs, m)
