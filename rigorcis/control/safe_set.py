"""A certified set, as a controller asks it what is safe."""

import warnings
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rigorcis.certificate import Certificate, InputSet, Vector
from rigorcis.control.answer import Answer, UnsafeStateError
from rigorcis.control.arguments import Values, read_state, read_states, read_wanted
from rigorcis.control.doubles import rationals, round_nearest
from rigorcis.control.permissive import Successors
from rigorcis.control.pieces import Piece, input_set, squared_distance
from rigorcis.control.raster import Doubles
from rigorcis.control.stored import StoredSets
from rigorcis.control.tables import arrays, no_double_remedy
from rigorcis.control.verdicts import Verdicts
from rigorcis.errors import InputError, InputWarning
from rigorcis.interval import DomainError
from rigorcis.model import Box
from rigorcis.runtime import require_certified
from rigorcis.runtime.checking import Subject
from rigorcis.text import format_number

Point = Sequence[float | Fraction]


class SafeSet:
    """Queries and a safety filter on a certificate, a result or a certificate's path.

    The certifier must pass the certificate first, unless `check` is false. A float in a state or a wanted
    input stands for its exact binary value; an int, a Fraction or a string such as "0.1" for what it says.
    """

    def __init__(self, certificate: Subject, *, check: bool = True) -> None:
        self._certificate = require_certified(certificate, check)
        self._caveat = "" if check else " (the certificate was not checked)"
        self._problem = self.certificate.problem
        self._states = [variable.name for variable in self._problem.states]
        self._inputs = [variable.name for variable in self._problem.inputs]
        self._stored = StoredSets(self.certificate.inner) if self.certificate.inner else None
        self._verdicts = Verdicts(self.certificate, self._stored)

    @property
    def certificate(self) -> Certificate:
        return self._certificate

    def __repr__(self) -> str:
        return f"SafeSet({self.certificate!r})"

    def __contains__(self, state: Values) -> bool:
        """Whether the state is safe."""
        return self._verdicts.is_safe(read_state(state, self._states))

    def query(self, state: Values, *, least_restrictive: bool = False) -> Answer:
        """Whether the state is safe, doomed or undecided, with the safe inputs of a safe one.

        They are those stored for its boxes or, if `least_restrictive`, all that provably lead into the set.
        """
        point = rationals(read_state(state, self._states))
        verdict, reason = self._verdicts.of(point)
        inputs: InputSet = ()
        if verdict == "safe":
            pieces = self._pieces(point)
            inputs = input_set(pieces + self._more_pieces(point) if least_restrictive else pieces)
        return Answer(verdict, reason + self._caveat, point, inputs, self._problem)

    def query_many(self, states: ArrayLike) -> NDArray[np.str_]:
        """The verdict of `query` for each row of an array of doubles."""
        points = read_states(states, self._states)
        columns = np.ascontiguousarray(points.reshape(-1, len(self._states)).T)
        return self._verdicts.of_many(columns).reshape(points.shape[:-1])

    @overload
    def filter(
        self,
        state: Values,
        wanted: Values = None,
        *,
        least_restrictive: bool = False,
        exact: Literal[False] = False,
    ) -> Doubles: ...

    @overload
    def filter(
        self, state: Values, wanted: Values = None, *, least_restrictive: bool = False, exact: Literal[True]
    ) -> Vector: ...

    def filter(
        self, state: Values, wanted: Values = None, *, least_restrictive: bool = False, exact: bool = False
    ) -> Doubles | Vector:
        """The wanted input if it is safe, and otherwise the nearest safe one, in the Euclidean norm.

        The result is an array of doubles that lie in the exact input set or, if `exact`, a tuple of
        Fractions. Where the stored inputs hold no double, the least restrictive ones are used.
        For a state outside the certified set this raises `UnsafeStateError`.
        """
        point, goal = read_state(state, self._states), read_wanted(wanted, self._inputs)
        pieces = self._pieces(point)
        if not pieces:
            raise self._refusal(point)
        best = self._nearest(pieces, goal, exact)
        if best is None or (least_restrictive and best != tuple(goal)):
            # Only inputs nearer than the stored one can improve on it, which keeps the geometry small.
            window = None if best is None else _window(goal, best)
            best = self._nearest(pieces + self._more_pieces(point, window), goal, exact)
        if best is None:
            raise InputError(
                "no double lies in this state's input set. Pass exact=True to get Fractions. "
                + no_double_remedy(self._problem)
            )
        if exact:
            return rationals(best)
        if self._skipped_values:
            warnings.warn(self._skipped_values, InputWarning, stacklevel=2)
        return np.array(best, dtype=np.float64)

    def arrays(self, *, outer: bool = False) -> dict[str, NDArray[Any]]:
        """The set as doubles: the inner set and its inputs rounded inward, or the outer set outward."""
        return arrays(self.certificate, outer=outer)

    def _pieces(self, state: Point) -> list[Piece]:
        """The inputs on offer for a state, or none if it is not safe. A polytope offers all that are safe."""
        if self._stored:
            return self._stored.at(state)
        assert self.certificate.polytope
        if not self._verdicts.is_safe(state):
            return []
        successors = Successors.of(self._problem, rationals(state), Fraction(0))
        rows = self.certificate.polytope.rows
        parts = successors.parts(self._problem.inputs)
        return [piece for part in parts for piece in successors.into_polytope(rows, part)]

    def _more_pieces(self, state: Point, window: Box | None = None) -> list[Piece]:
        """The inputs in the window that provably lead into the boxes, whether stored or not."""
        claim = self.certificate.inner
        if not claim:
            return []
        try:
            successors = Successors.of(self._problem, rationals(state), claim.margin)
        except DomainError:  # The certifier bounded the dynamics piecewise. The stored inputs still hold.
            return []
        parts = successors.parts(self._problem.inputs, window)
        return [piece for part in parts for piece in successors.into_boxes(claim.boxes, part)]

    @staticmethod
    def _nearest(pieces: list[Piece], goal: Point, exact: bool) -> Point | None:
        """Of two inputs that are equally near, the lower."""
        found: set[Point]
        if exact:
            found = {piece.nearest(rationals(goal)) for piece in pieces}
        else:
            doubles = tuple([x if isinstance(x, float) else round_nearest(x) for x in goal])
            found = {point for piece in pieces for point in piece.near_doubles(doubles)}
        if len(found) <= 1:
            return found.pop() if found else None
        return min(found, key=lambda point: (squared_distance(point, goal), point))

    def _refusal(self, state: Point) -> InputError:
        verdict, reason = self._verdicts.of(rationals(state))
        values = (repr(x) if isinstance(x, float) else format_number(x) for x in state)
        where = ", ".join(f"{name} = {x}" for name, x in zip(self._states, values, strict=True))
        if verdict == "safe":
            return InputError(f"no input could be proved safe at {where}. Check the certificate.")
        return UnsafeStateError(
            f"no safe input is known at {where}, which is {verdict}: {reason}. Start inside the set; "
            "if rounding took the state out of it, solve with a small --margin."
        )

    @cached_property
    def _skipped_values(self) -> str | None:
        listed = ((u.name, value) for u in self._problem.inputs for value in u.values or ())
        name = next((name for name, value in listed if round_nearest(value) != value), None)
        return name and (
            f"some listed values of {name} are not doubles, so the filter never returns them. "
            "Pass exact=True to get Fractions."
        )


def _window(goal: Point, best: Point) -> Box:
    """A box around the goal that holds every point as near to it as `best` is."""
    radius = sum(abs(Fraction(a) - Fraction(b)) for a, b in zip(goal, best, strict=True))
    return tuple((Fraction(x) - radius, Fraction(x) + radius) for x in goal)
