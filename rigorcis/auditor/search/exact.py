"""An input for one box, found in exact arithmetic: for when it is a point that floats cannot hit."""

import itertools

from rigorcis.certificate import Boxes, Vector
from rigorcis.enclosure import Form, System, enclose
from rigorcis.interval import DomainError
from rigorcis.model import Box, Problem
from rigorcis.polytope import Polytope, admissible_inputs
from rigorcis.polytope.inputs import centroid

_MOST_GAPS = 64
_MOST_CHOICES = 16


def exact_witness(problem: Problem, gaps: Boxes, frame: Box, flats: Boxes, box: Box) -> Vector | None:
    """An input that takes a zonotope around the box's image into the frame less the gaps, or into a flat."""
    try:
        image = enclose(System.of(problem), box, tuple(w.outer for w in problem.disturbances), Form()).image()
    except DomainError:
        return None
    centre, generators, gain, reach = image.centre, image.generators, image.gain, []
    radii = [sum(abs(generator[i]) for generator in generators) for i in range(len(centre))]
    for middle, radius, row in zip(centre, radii, gain, strict=True):
        moves = [sorted(g * end for end in u.inner) for g, u in zip(row, problem.inputs, strict=True)]
        reach.append(
            (middle - radius + sum(lo for lo, _ in moves), middle + radius + sum(hi for _, hi in moves))
        )
    near = gaps.meeting(tuple(reach))
    if len(near) > _MOST_GAPS:
        return None
    sides = [[(value, value) for value in u.values] if u.values else [u.inner] for u in problem.inputs]
    for inputs in itertools.islice(itertools.product(*sides), _MOST_CHOICES):
        for polytope in admissible_inputs(centre, generators, gain, inputs, frame, gaps.take(near)):
            return centroid(polytope)
        for flat in flats.take(flats.meeting(tuple(reach))[:_MOST_GAPS]):
            left = Polytope.box(inputs)
            for middle, radius, row, (lo, hi) in zip(centre, radii, gain, flat, strict=True):
                left = left.cut(row, hi - middle - radius).cut([-g for g in row], middle - radius - lo)
            if not left.is_empty:
                return centroid(left)
    return None
