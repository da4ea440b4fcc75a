"""The test of the outer claim: every input has a disturbance that takes a box off all living cells."""

from rigorcis.solver.lattice.kernel.image import enclose
from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import (
    ALIVE,
    ESCAPING,
    NO_INPUT,
    Frame,
    Image,
    Images,
    Ints,
    Tree,
)
from rigorcis.solver.lattice.kernel.overlap import first_hit, sweep
from rigorcis.solver.lattice.kernel.witness import copy_box, longest, push

CASES = 32
"""The most cases into which one mode is split."""


@step
def _survives(tree: Tree, frame: Frame, image: Image, signs: Ints) -> bool:
    """Whether the frame's inputs may take the box to a living cell, under one corner of the piece of W.

    If so, the frame's watch grows to hold some such cells.
    """
    sweep(frame, image, frame.extent, NO_INPUT, False)
    for d in range(image.count):
        for c in range(frame.p):
            frame.extent[d, 0] += signs[c] * image.push[d, c]
            frame.extent[d, 1] += signs[c] * image.push[d, c]
    node = first_hit(tree, frame, image, ALIVE)
    if node < 0:
        return False
    for i in range(frame.n):
        lo = tree.corners[node, i]
        hi = lo + frame.size[tree.nodes[node].depth, i]
        frame.watch[i, 0] = min(frame.watch[i, 0], max(lo, frame.extent[i, 0] // frame.unit))
        frame.watch[i, 1] = max(frame.watch[i, 1], min(hi, frame.extent[i, 1] // frame.unit + 1))
    return True


@step
def clear_watch(frame: Frame) -> None:
    for i in range(frame.n):
        frame.watch[i, 0], frame.watch[i, 1] = frame.size[0, i], 0


@step
def find_escape(
    tree: Tree, frame: Frame, patches: Ints, images: Images, modes: Ints, corners: Ints, cases: Ints
) -> int:
    """Cover every mode with boxes of inputs, each with a disturbance under which the box is lost.

    Rows of (mode, disturbance, input box) go to `cases`, from the frame's `written` on. Returns their
    number, or -1 with the frame's watch on the living cells that stand in the way.
    """
    count, choices, choice = 0, len(images) * len(corners), 0
    for mode in range(len(modes)):
        for piece in range(len(images)):
            enclose(frame, patches, images[piece], modes[mode], ESCAPING)
        copy_box(modes[mode], frame.inputs, frame.m)
        height = push(frame, 0, NO_INPUT, 0, 0)
        _, whole = longest(frame, images[0], NO_INPUT)
        spare = CASES - 1 if choices > 1 else 0
        while height > 0:
            height -= 1
            copy_box(frame.stack[height], frame.inputs, frame.m)
            clear_watch(frame)
            tried = 0
            while tried < choices and _survives(
                tree, frame, images[choice // len(corners)], corners[choice % len(corners)]
            ):
                tried += 1
                choice = (choice + 1) % choices
            if tried < choices:
                row = cases[frame.written + count]
                row[0], row[1] = mode, choice
                for j in range(frame.m):
                    row[2 + 2 * j], row[3 + 2 * j] = frame.inputs[j, 0], frame.inputs[j, 1]
                count += 1
                continue
            j, movement = longest(frame, images[0], NO_INPUT)
            if spare == 0 or movement <= max(frame.unit >> 1, whole >> 3):
                return -1
            spare -= 1
            lo, hi = frame.inputs[j, 0], frame.inputs[j, 1]
            height = push(frame, height, j, lo, (lo + hi) >> 1)
            height = push(frame, height, j, (lo + hi) >> 1, hi)
    return count
