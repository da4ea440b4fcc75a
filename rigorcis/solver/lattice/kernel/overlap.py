"""Insert minus overlap, in integers: which inputs keep an image in the lattice and off its blocked cells."""

from rigorcis.solver.lattice.kernel.fixed import first_reaching, scale_down, scale_up
from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import (
    BLOCKED,
    INTERVALS,
    KEPT,
    ONE,
    Frame,
    Image,
    Images,
    Ints,
    Tree,
)


@step
def travel(gain: int, lo: int, hi: int) -> tuple[int, int]:
    """Bounds on gain·k/ONE for k from lo to hi."""
    if gain < 0:
        lo, hi = hi, lo
    return scale_down(gain, lo), scale_up(gain, hi)


@step
def sweep(frame: Frame, image: Image, extent: Ints, but: int, common: bool) -> None:
    """The image's extents while the frame's inputs, but one, move it.

    With `common`, the ends are those that every position reaches, so that a box which overlaps these
    extents overlaps the image in every position. They may then be out of order.
    """
    for d in range(image.count):
        least = most = image.centre[d]
        for j in range(frame.m):
            if j != but:
                down, up = travel(image.gain[d, j], frame.inputs[j, 0], frame.inputs[j, 1])
                least += down
                most += up
        if common:
            least, most = most, least
        extent[d, 0], extent[d, 1] = least - image.reach[d], most + image.reach[d]


@step
def _shadow(frame: Frame, image: Image, d: int, corner: Ints, depth: int) -> tuple[int, int]:
    """A node's extent along a direction."""
    if d < frame.n:
        return corner[d] * frame.unit, (corner[d] + frame.size[depth, d]) * frame.unit
    least = most = 0
    for i in range(frame.n):
        weight = image.directions[d, i]
        at, side = weight * corner[i], weight * frame.size[depth, i]
        least += at + min(side, 0)
        most += at + max(side, 0)
    return least * frame.unit, most * frame.unit


@step
def _apart(frame: Frame, image: Image, corner: Ints, depth: int) -> bool:
    """Whether the frame's extents miss the interior of a node."""
    for d in range(image.count):
        least, most = _shadow(frame, image, d, corner, depth)
        if frame.extent[d, 0] >= most or frame.extent[d, 1] <= least:
            return True
    return False


@step
def _branches(tree: Tree, frame: Frame, index: int, mask: int) -> tuple[bool, bool]:
    """Which children of a node match a mask and, along the axis that parts them, meet the extents."""
    child = tree.nodes[index].child
    axis = frame.axis[tree.nodes[index].depth]
    cut = tree.corners[child + 1, axis] * frame.unit
    return (
        frame.extent[axis, 0] < cut and tree.nodes[child].mask & mask != 0,
        frame.extent[axis, 1] > cut and tree.nodes[child + 1].mask & mask != 0,
    )


@step
def _decay(mask: int) -> int:
    return mask ^ KEPT


@step
def first_hit(tree: Tree, frame: Frame, image: Image, mask: int) -> int:
    """A node whose leaves all match the mask and whose interior may meet the frame's extents, or -1."""
    frame.pending[0] = 0
    waiting = 1 if tree.nodes[0].mask & mask != 0 else 0
    while waiting > 0:
        waiting -= 1
        index = frame.pending[waiting]
        left = right = False
        while tree.nodes[index].mask & ~mask != 0:
            left, right = _branches(tree, frame, index, mask)
            if left == right:
                break
            index = tree.nodes[index].child + right
        node = tree.nodes[index]
        whole = node.mask & ~mask == 0
        if not (whole or left) or _apart(frame, image, tree.corners[index], node.depth):
            continue
        if whole:
            return int(index)
        # The child that is more surely alive goes on top: a hit there comes sooner, and lasts longer.
        swap = _decay(tree.nodes[node.child].mask) < _decay(tree.nodes[node.child + 1].mask)
        frame.pending[waiting] = node.child + swap
        frame.pending[waiting + 1] = node.child + 1 - swap
        waiting += 2
    return -1


@step
def _subtract(frame: Frame, lo: int, hi: int) -> None:
    """Take the open interval (lo, hi) out of the free intervals, which stay closed and in order."""
    free, kept = frame.free, 0
    for k in range(frame.intervals):
        first, last = free[k, 0], free[k, 1]
        if first <= lo and hi <= last:
            for moved in range(frame.intervals, k, -1):
                free[moved, 0], free[moved, 1] = free[moved - 1, 0], free[moved - 1, 1]
            free[k, 1], free[k + 1, 0] = lo, hi
            frame.intervals = min(frame.intervals + 1, INTERVALS)  # Forgetting inputs is always sound.
            return
        if first <= lo:
            last = min(last, lo)
        else:
            first = max(first, hi)
        if first <= last:
            free[kept, 0], free[kept, 1] = first, last
            kept += 1
    frame.intervals = kept


@step
def _insert(frame: Frame, image: Image, line: int) -> None:
    """Keep the free inputs that put the image inside the lattice."""
    lo, hi = -ONE, ONE
    for i in range(frame.n):
        gain = image.gain[i, line]
        least = -image.give[i, 0] - frame.base[i, 0]
        most = frame.size[0, i] * frame.unit + image.give[i, 1] - frame.base[i, 1]
        if gain == 0:
            if least > 0 or most < 0:
                frame.intervals = 0
            continue
        if gain < 0:
            gain, least, most = -gain, -most, -least
        lo, hi = max(lo, first_reaching(gain, least)), min(hi, -first_reaching(gain, -most))
    _subtract(frame, -ONE - 2, lo)
    _subtract(frame, hi, ONE + 2)


@step
def _overlap(frame: Frame, image: Image, line: int, corner: Ints, depth: int) -> tuple[int, int]:
    """An open interval that holds every free input for which the image meets the interior of a node.

    The node is not `_apart`, so the directions along which the input does not move the image say nothing.
    """
    lo, hi = -ONE - 2, ONE + 2
    for d in range(image.count):
        gain = image.gain[d, line]
        if gain != 0:
            least, most = _shadow(frame, image, d, corner, depth)
            below, above = least - frame.base[d, 1], most - frame.base[d, 0]
            if gain < 0:
                gain, below, above = -gain, -above, -below
            lo, hi = max(lo, -first_reaching(gain, -below)), min(hi, first_reaching(gain, above))
    return lo, hi


@step
def _slide(frame: Frame, image: Image, line: int) -> None:
    """Set the extents to those of the image while the input runs over the hull of the free intervals."""
    lo, hi = frame.free[0, 0], frame.free[frame.intervals - 1, 1]
    for d in range(image.count):
        down, up = travel(image.gain[d, line], lo, hi)
        frame.extent[d, 0], frame.extent[d, 1] = frame.base[d, 0] + down, frame.base[d, 1] + up


@step
def _avoid(tree: Tree, frame: Frame, image: Image, line: int) -> None:
    """Keep the free inputs for which the image overlaps no blocked node. Large nodes come first."""
    _slide(frame, image, line)
    tree.queue[0] = 0
    head, tail = 0, 1 if tree.nodes[0].mask & BLOCKED != 0 else 0
    while head < tail:
        index = tree.queue[head]
        head += 1
        left = right = False
        while tree.nodes[index].mask & KEPT != 0:
            left, right = _branches(tree, frame, index, BLOCKED)
            if left == right:
                break
            index = tree.nodes[index].child + right
        node = tree.nodes[index]
        whole = node.mask & KEPT == 0
        if not (whole or left) or _apart(frame, image, tree.corners[index], node.depth):
            continue
        if whole:
            lo, hi = _overlap(frame, image, line, tree.corners[index], node.depth)
            if lo < hi:
                _subtract(frame, lo, hi)
                if frame.intervals == 0:
                    return
                _slide(frame, image, line)
        else:
            tree.queue[tail], tree.queue[tail + 1] = node.child, node.child + 1
            tail += 2


@step
def search_line(tree: Tree, frame: Frame, images: Images, line: int, common: bool) -> bool:
    """Find the intervals of one of the frame's inputs that are safe whatever the others are.

    With `common`, find instead a superset of the values that are safe for some choice of the others.
    """
    frame.free[0, 0], frame.free[0, 1] = frame.inputs[line, 0], frame.inputs[line, 1]
    frame.intervals = 1
    for piece in range(len(images)):
        sweep(frame, images[piece], frame.base, line, common)
        _insert(frame, images[piece], line)
        if frame.intervals > 0:
            _avoid(tree, frame, images[piece], line)
        if frame.intervals == 0:
            return False
    return True
