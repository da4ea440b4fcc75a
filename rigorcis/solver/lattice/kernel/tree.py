"""Upkeep and box queries of the bisection tree."""

from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import (
    Frame,
    Ints,
    Nodes,
    Tree,
)


@step
def remove(nodes: Nodes, frame: Frame, leaf: int, mask: int) -> None:
    """Give a leaf a new mask, and stamp everything above it."""
    frame.clock += 1
    node = leaf
    while True:
        nodes[node].mask = mask
        nodes[node].stamp = frame.clock
        if node == 0:
            return
        node = nodes[node].parent
        child = nodes[node].child
        mask = nodes[child].mask | nodes[child + 1].mask


@step
def anchor_of(tree: Tree, frame: Frame, box: Ints) -> int:
    """The smallest node that holds the part of a box of cells that lies in the lattice."""
    node = 0
    while tree.nodes[node].child != 0:
        child = tree.nodes[node].child
        axis = frame.axis[tree.nodes[node].depth]
        cut = tree.corners[child + 1, axis]
        if box[axis, 1] <= cut:
            node = child
        elif box[axis, 0] >= cut:
            node = child + 1
        else:
            break
    return node


@step
def leaves(tree: Tree, frame: Frame, top: int, box: Ints, mask: int, since: int, most: int) -> int:
    """Put in the queue up to `most` leaves that meet a box of cells, match a mask and were stamped after a
    time, and count them. The box must meet the node `top`, below which they are sought."""
    found = 0
    frame.pending[0] = top
    waiting = 1
    while waiting > 0 and found < most:
        waiting -= 1
        index = frame.pending[waiting]
        node = tree.nodes[index]
        if node.stamp <= since or node.mask & mask == 0:
            continue
        if node.child == 0:
            tree.queue[found] = index
            found += 1
            continue
        axis = frame.axis[node.depth]
        cut = tree.corners[node.child + 1, axis]
        if box[axis, 0] < cut:
            frame.pending[waiting] = node.child
            waiting += 1
        if box[axis, 1] > cut:
            frame.pending[waiting] = node.child + 1
            waiting += 1
    return found
