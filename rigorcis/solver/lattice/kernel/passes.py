"""The kernel's entry points: each is one pass over many cells or boxes.

`frames` is an array of one Frame. `patch_of[k]` holds the patch of cell or box k for each piece of W.
"""

from rigorcis.solver.lattice.kernel.escape import CASES, clear_watch, find_escape
from rigorcis.solver.lattice.kernel.image import enclose, linearise
from rigorcis.solver.lattice.kernel.jit import entry, step
from rigorcis.solver.lattice.kernel.layout import (
    BLOCKED,
    DEAD,
    HOPEFUL,
    INTERVALS,
    LOST,
    NO_INPUT,
    PROVED,
    REFUSED,
    TIED,
    TIGHT,
    UNTESTED,
    Band,
    Cell,
    Frame,
    Frames,
    Images,
    Ints,
    Marks,
    Model,
    Nodes,
    Numbers,
    Stack,
    Table,
    Tree,
)
from rigorcis.solver.lattice.kernel.overlap import search_line, sweep
from rigorcis.solver.lattice.kernel.tree import anchor_of, leaves, remove
from rigorcis.solver.lattice.kernel.witness import copy_box, find_witness, longest, strength, widen_witness


@entry
def refresh(nodes: Nodes) -> None:
    """Recompute what inner nodes say of their leaves, and clear the stamps."""
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        node.stamp = 0
        if node.child != 0:
            node.mask = nodes[node.child].mask | nodes[node.child + 1].mask
            node.seeded = nodes[node.child].seeded | nodes[node.child + 1].seeded


@entry
def paint(tree: Tree, frames: Frames, boxes: Stack, mask: int, marks: Marks) -> None:
    """Mark the leaves of a mask that meet some box of cells."""
    for k in range(len(boxes)):
        for index in range(leaves(tree, frames[0], 0, boxes[k], mask, -1, len(tree.queue))):
            marks[tree.queue[index]] = True


@entry
def meets(tree: Tree, frames: Frames, box: Table, mask: int) -> int:
    return leaves(tree, frames[0], 0, box, mask, -1, 1)


@entry
def bound(frames: Frames, model: Model, images: Images, boxes: Stack, patch_of: Table, ranges: Table) -> None:
    """Bound the first polynomial of a model on each box."""
    frame, image = frames[0], images[0]
    for k in range(len(boxes)):
        copy_box(boxes[k], frame.box, frame.n)
        linearise(frame, model, patch_of[k, 0], image)
        radius = image.error[0, 0]
        for i in range(frame.n):
            radius += abs(image.slope[0, 0, i])
        ranges[k, 0], ranges[k, 1] = image.value[0, 0] - radius, image.value[0, 0] + radius


@step
def _is_due(tree: Tree, frame: Frame, cell: Cell, watch: Ints) -> bool:
    """Whether a cell is untested, or a cell on which its test rested has gone since."""
    if cell.status == UNTESTED:
        return True
    if cell.status == REFUSED or tree.nodes[cell.anchor].stamp <= cell.tested:
        return False
    if leaves(tree, frame, cell.anchor, watch, BLOCKED, cell.tested, 1) > 0:
        return True
    cell.tested = frame.clock
    return False


@step
def _load(tree: Tree, frame: Frame, model: Model, images: Images, cell: Cell, patches: Ints) -> bool:
    """Linearise f on a cell. Returns whether the cell lies on a face of the lattice."""
    frame.tests += 1
    on_face = False
    for i in range(frame.n):
        lo = tree.corners[cell.node, i]
        frame.box[i, 0], frame.box[i, 1] = lo, lo + 1
        on_face |= lo == 0 or lo + 1 == frame.size[0, i]
    for piece in range(len(images)):
        linearise(frame, model, patches[piece], images[piece])
    return on_face


@step
def _keep_watch(tree: Tree, frame: Frame, cell: Cell, watch: Ints) -> None:
    copy_box(frame.watch, watch, frame.n)
    cell.anchor = anchor_of(tree, frame, watch)
    cell.tested = frame.clock


@step
def _watch_witness(frame: Frame, images: Images) -> None:
    """Narrow the frame's inputs to their middle step, and put its watch on the cells under that image."""
    for j in range(frame.m):
        frame.inputs[j, 0] = (frame.inputs[j, 0] + frame.inputs[j, 1]) >> 1
        frame.inputs[j, 1] = min(frame.inputs[j, 0] + 1, frame.inputs[j, 1])
    clear_watch(frame)
    for piece in range(len(images)):
        sweep(frame, images[piece], frame.extent, NO_INPUT, False)
        for i in range(frame.n):
            cells = frame.size[0, i]
            frame.watch[i, 0] = min(frame.watch[i, 0], max(frame.extent[i, 0] // frame.unit, 0), cells - 1)
            frame.watch[i, 1] = max(frame.watch[i, 1], min(-(-frame.extent[i, 1] // frame.unit), cells), 1)


@entry
def inner_sweep(
    tree: Tree,
    frames: Frames,
    model: Model,
    images: Images,
    modes: Stack,
    cells: Band,
    patch_of: Table,
    watches: Stack,
    witnesses: Stack,
    order: Numbers,
) -> None:
    """Test the cells that are due, in the given order, and remove each that has no safe input."""
    frame = frames[0]
    for k in order:
        cell = cells[k]
        if not _is_due(tree, frame, cell, watches[k]):
            continue
        on_face = _load(tree, frame, model, images, cell, patch_of[k])
        again = cell.status != UNTESTED
        copy_box(witnesses[k], frame.witness, frame.m)
        cell.status = REFUSED
        for attempt in range(2 * len(modes)):
            manner = TIGHT if attempt < len(modes) else HOPEFUL
            if attempt == len(modes) and (cell.strict or not (on_face or frame.rounded or images[0].flat)):
                break
            mode = (cell.answer + attempt) % len(modes)
            for piece in range(len(images)):
                enclose(frame, model.patches, images[piece], modes[mode], manner)
            if find_witness(tree, frame, images, modes[mode], again):
                cell.status, cell.answer = PROVED if manner == TIGHT else TIED, mode
                break
        if cell.status == REFUSED:
            remove(tree.nodes, frame, cell.node, LOST)
        else:
            copy_box(frame.inputs, witnesses[k], frame.m)
            _watch_witness(frame, images)
            if cell.status == PROVED:  # Only what is watched stays valid. A tie is settled afresh.
                copy_box(frame.inputs, witnesses[k], frame.m)
            _keep_watch(tree, frame, cell, watches[k])


@entry
def outer_sweep(
    tree: Tree,
    frames: Frames,
    model: Model,
    images: Images,
    modes: Stack,
    corners: Table,
    cells: Band,
    patch_of: Table,
    watches: Stack,
    order: Numbers,
    cases: Table,
) -> int:
    """Refuse the cells that are due and have an escape, but leave the tree as it is: they share a rank.

    A refused cell's answer is the disturbance that serves every input, or else minus the number of its
    rows in `cases`. Returns how many cells were dealt with before that table might fill.
    """
    frame = frames[0]
    frame.written = 0
    for done in range(len(order)):
        if frame.written + CASES * len(modes) > len(cases):
            return done
        k = order[done]
        cell = cells[k]
        if not _is_due(tree, frame, cell, watches[k]):
            continue
        _load(tree, frame, model, images, cell, patch_of[k])
        count = find_escape(tree, frame, model.patches, images, modes, corners, cases)
        if count < 0:
            cell.status = PROVED
            _keep_watch(tree, frame, cell, watches[k])
            continue
        cell.status, cell.answer = REFUSED, cases[frame.written, 1]
        for row in range(frame.written, frame.written + count):
            if cases[row, 1] != cases[frame.written, 1]:
                cell.answer = -count
        if cell.answer < 0:
            frame.written += count
    return len(order)


@entry
def bury(nodes: Nodes, frames: Frames, doomed: Numbers) -> None:
    for node in doomed:
        remove(nodes, frames[0], node, DEAD)


@step
def _write(frame: Frame, images: Images, box: int, mode: int, table: Table) -> None:
    """Write the frame's inputs, each with the change that moves the image by a tenth of a cell."""
    row = table[frame.written]
    row[0], row[1] = box, mode
    for j in range(frame.m):
        row[2 + 3 * j], row[3 + 3 * j] = frame.inputs[j, 0], frame.inputs[j, 1]
        row[4 + 3 * j] = int(min(0.1 * frame.unit / max(strength(frame, images[0], j), 1), 0.01) * 2.0**30)
    frame.written += 1


@entry
def input_sets(
    tree: Tree,
    frames: Frames,
    model: Model,
    images: Images,
    modes: Stack,
    boxes: Stack,
    patch_of: Table,
    manner: int,
    whole: int,
    table: Table,
) -> int:
    """Write rows of (box, mode, safe inputs) for boxes of cells, against the kept cells.

    A box gets one witness or, if `whole`, in every mode all its intervals or a roomy box. Returns how many
    boxes were dealt with before the table might fill.
    """
    frame = frames[0]
    frame.written = 0
    for k in range(len(boxes)):
        if frame.written + INTERVALS * len(modes) > len(table):
            return k
        copy_box(boxes[k], frame.box, frame.n)
        for piece in range(len(images)):
            linearise(frame, model, patch_of[k, piece], images[piece])
        for mode in range(len(modes)):
            for piece in range(len(images)):
                enclose(frame, model.patches, images[piece], modes[mode], manner)
            copy_box(modes[mode], frame.inputs, frame.m)
            line, _ = longest(frame, images[0], NO_INPUT)
            if whole and longest(frame, images[0], line)[0] == NO_INPUT:
                search_line(tree, frame, images, line, False)
                for interval in range(frame.intervals):
                    frame.inputs[line, 0], frame.inputs[line, 1] = (
                        frame.free[interval, 0],
                        frame.free[interval, 1],
                    )
                    _write(frame, images, k, mode, table)
            elif find_witness(tree, frame, images, modes[mode], False):
                if whole:
                    widen_witness(tree, frame, images, modes[mode])
                _write(frame, images, k, mode, table)
                if not whole:
                    break
    return len(boxes)
