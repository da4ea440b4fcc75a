"""From a patch's polynomials to the zonotope that encloses the image of one box."""

from rigorcis.solver.lattice.kernel.directions import choose_directions
from rigorcis.solver.lattice.kernel.fixed import scale_down, scale_up
from rigorcis.solver.lattice.kernel.jit import step
from rigorcis.solver.lattice.kernel.layout import (
    BITS,
    ESCAPING,
    HOPEFUL,
    MAGNITUDE,
    ONE,
    ROOMY,
    Frame,
    Image,
    Ints,
    Model,
)

ROUNDING = 9
"""What `linearise` may lose on one term, in units: 2, 3 and 4 roundings for its three factors."""
_NEAR_TIE_BITS = 14
_ESCAPE_SLACK_BITS = 6


@step
def linearise(frame: Frame, model: Model, patch: int, image: Image) -> None:
    """Enclose each polynomial of the patch on the frame's box as value + slope·s ± error, with |s| <= 1.

    Rounding is not counted here: the patch's remainder has ROUNDING for each term that is not exact.
    """
    n, place, terms = frame.n, frame.place, model.terms
    image.patch = patch
    for i in range(n):
        shift = BITS - model.patches[patch, i, 1]
        place[i, 0] = ((frame.box[i, 0] + frame.box[i, 1] - 2 * model.patches[patch, i, 0]) << shift) - ONE
        place[i, 1] = scale_up((frame.box[i, 1] - frame.box[i, 0]) << shift, ONE - frame.trim[i])
    for i in range(n, n + frame.p):
        place[i, 0], place[i, 1] = 0, ONE
    for row in range(model.slots.shape[1]):
        for column in range(model.slots.shape[2]):
            slope = image.slope[row, column]
            for i in range(n + frame.p):
                slope[i] = 0
            total, error = model.slots[patch, row, column, 2], model.slots[patch, row, column, 3]
            for term in range(model.slots[patch, row, column, 0], model.slots[patch, row, column, 1]):
                # Multiply by one factor t + r·s at a time; the products of two s go to the error.
                a, b, c = terms[term, 1], terms[term, 2], terms[term, 3]
                along_a = scale_down(terms[term, 0], place[a, 1])
                value = scale_down(terms[term, 0], place[a, 0])
                if b >= 0:
                    t, r = place[b, 0], place[b, 1]
                    rest = scale_up(abs(along_a), r)
                    along_a, along_b, value = (
                        scale_down(along_a, t),
                        scale_down(value, r),
                        scale_down(value, t),
                    )
                    if c >= 0:
                        t, r = place[c, 0], place[c, 1]
                        rest = scale_up(rest, abs(t) + r) + scale_up(abs(along_a) + abs(along_b), r)
                        slope[c] += scale_down(value, r)
                        along_a, along_b = scale_down(along_a, t), scale_down(along_b, t)
                        value = scale_down(value, t)
                    slope[b] += along_b
                    error += rest
                slope[a] += along_a
                total += value
            image.value[row, column], image.error[row, column] = total, error


@step
def _fix_gains(frame: Frame, image: Image, row: int, mode: Ints) -> int:
    """Make the row's generators for the inputs of a mode, and return its remainder.

    With g(x) = S + G·s ± e and u = centre ± spread, G·centre joins the generators, and Ψ is only
    G·spread + e·u. Both shrink with the box.
    """
    moving = frame.n + frame.p
    error = image.error[row, 0]
    for c in range(moving):
        image.generators[row, c] = image.slope[row, 0, c]
    for j in range(frame.m):
        centre = (mode[j, 0] + mode[j, 1]) >> 1
        spread = mode[j, 1] - centre
        size = abs(image.value[row, j + 1]) + image.error[row, j + 1]
        for c in range(moving):
            slope = image.slope[row, j + 1, c]
            if slope != 0:
                share = scale_down(slope, centre)
                image.generators[row, c] += share
                error += scale_up(slope, centre) - share + scale_up(abs(slope), spread)
                size += abs(slope)
        error += scale_up(image.error[row, j + 1], max(abs(mode[j, 0]), abs(mode[j, 1])))
        error += scale_up(size, frame.blur[j])
    return int(error)


@step
def enclose(frame: Frame, patches: Ints, image: Image, mode: Ints, manner: int) -> None:
    """Make the zonotope of a linearised image for the inputs of a mode, and project it on its directions."""
    n, m, moving = frame.n, frame.m, frame.n + frame.p
    image.flat = 0
    for i in range(n):
        error = _fix_gains(frame, image, i, mode)
        radius = error + frame.margin[i]
        width = radius
        for c in range(moving):
            width += abs(image.generators[i, c])
        # Missing the interiors of blocked cells proves inclusion only if the enclosure has width along
        # every axis: a flat one could lie in the face between two of them.
        thickening = 1 if width == 0 else 0
        image.flat |= thickening
        radius += thickening
        if manner == ROOMY:
            radius += error
        elif manner == ESCAPING:
            radius = error + (error >> 2) + (frame.unit >> _ESCAPE_SLACK_BITS)
        elif manner == HOPEFUL:
            radius -= (frame.unit >> _NEAR_TIE_BITS) + 16 * ROUNDING
            for j in range(m):
                radius -= 4 * (abs(image.value[i, j + 1]) >> BITS)
        image.radius[i] = radius
        for side in range(2):
            image.give[i, side] = thickening
            if patches[image.patch, i, 2 + side] != 0:
                image.give[i, side] = 16 * MAGNITUDE
            elif manner == HOPEFUL and frame.box[i, side] == side * frame.size[0, i]:
                image.give[i, side] = 2 * error
    choose_directions(frame, image)
    for d in range(image.count):
        first, last = (d, d + 1) if d < n else (0, n)
        centre = reach = 0
        for i in range(first, last):
            centre += image.directions[d, i] * image.value[i, 0]
            reach += abs(image.directions[d, i]) * image.radius[i]
        for c in range(moving):
            along = 0
            for i in range(first, last):
                along += image.directions[d, i] * image.generators[i, c]
            if c >= n and manner == ESCAPING:
                image.push[d, c - n] = along
            else:
                reach += abs(along)
        for j in range(m):
            along = 0
            for i in range(first, last):
                along += image.directions[d, i] * image.value[i, j + 1]
            image.gain[d, j] = along
        image.centre[d], image.reach[d] = centre, reach
