"""One search, at one resolution."""

from collections.abc import Sequence
from functools import partial

from rigorcis.certificate import Certificate, InnerClaim, InputBox, InputSet
from rigorcis.enclosure import Precision
from rigorcis.model import Problem
from rigorcis.polytope.integers import Vector
from rigorcis.solver.paper import algorithms
from rigorcis.solver.paper.meter import Meter, Stopped
from rigorcis.solver.paper.method import Method
from rigorcis.solver.paper.paving import Cell
from rigorcis.solver.paper.region import pave_region, paving_for, precision_on
from rigorcis.solver.paper.search import Search
from rigorcis.solver.paper.stored import Target, stored_inputs
from rigorcis.solver.run import Solution


class Level:
    def __init__(self, problem: Problem, method: Method, eps: Vector, meter: Meter) -> None:
        self._problem, self._method, self._eps, self._meter = problem, method, eps, meter
        faces = [*(method.within or ()), *(method.seed.boxes if method.seed else ())]
        self._paving = paving_for(problem, eps, faces)
        self._search = Search(method.dynamics, self._paving, meter)
        # With the seed, the boxes found are invariant at every moment. The first few have their input sets.
        self._found: list[Cell] = []
        self._inputs: list[InputSet] = []
        self._precision: Precision | None = None
        self.is_whole = False
        """Whether all of Ω was kept, so that finer cells can add nothing."""

    def solve(self, *, checkpoints: bool) -> Solution:
        """With `checkpoints`, the monitor is given the result of each round of growth."""
        stopped = None
        try:
            if self._method.seed:
                candidates = self._inside_out(self._method.seed, checkpoints=checkpoints)
            else:
                candidates = self._outside_in()
            self.is_whole = not self._problem.region.constraints and all(box.kept for box in candidates)
            self._find_inputs()
        except Stopped as reason:
            stopped = str(reason)
        rho, r = self._precision or (None, None)
        certificate = self._certificate(self._found, self._inputs)
        return Solution(certificate, self._search.iterations, self._eps, stopped, rho, r)

    def _region(self, cells: list[Cell]) -> list[Cell]:
        return pave_region(self._problem, self._paving, cells, self._method.within, self._meter)

    def _outside_in(self) -> list[Cell]:
        boxes = self._region([self._paving.root])
        self._found = self._method.algorithm(boxes, self._search)
        if self._method.samples is None:
            self._precision = precision_on(self._method.dynamics, self._paving, boxes, self._eps)
        return boxes

    def _inside_out(self, seed: InnerClaim, *, checkpoints: bool) -> list[Cell]:
        _, rest = self._paving.carve([self._paving.root], seed.boxes)
        candidates = self._region(rest)
        self._paving.remove(*candidates)
        for added in algorithms.grow(candidates, self._search):
            # A new list each time: the monitor may ask for this round's certificate much later.
            self._found = [*self._found, *added]
            if checkpoints:
                self._meter.monitor.checkpoint(partial(self._certificate, self._found, ()))
        return candidates

    def _find_inputs(self) -> None:
        target = Target(self._paving.units, self._paving.root.box, self._paving.gaps)
        widths = (x.inner[1] - x.inner[0] for x in self._problem.states)
        cell, modes = tuple(map(min, self._eps, widths)), self._method.dynamics.modes
        for box in self._found:
            self._meter.spend(0)
            self._inputs.append(stored_inputs(modes, self._search.images(box), target, cell))
            self._meter.monitor.progress("input sets", len(self._inputs), len(self._found))

    def _certificate(self, boxes: Sequence[Cell], inputs: Sequence[InputSet]) -> Certificate:
        seed = self._method.seed
        entries = [(box, seed.inputs(row)) for row, box in enumerate(seed.boxes)] if seed else []
        # A box that there was no time to give its whole input set keeps the input with which it passed.
        witnesses = (self._search.witness(box) for box in boxes[len(inputs) :])
        sets = [*inputs, *((InputBox(tuple((u, u) for u in witness)),) for witness in witnesses)]
        entries += zip((self._paving.units.exact(box.box) for box in boxes), sets, strict=True)
        separate = seed is None or seed.boxes.separate
        inner = InnerClaim.of(len(self._eps), entries, self._method.dynamics.margin, separate=separate)
        return Certificate(self._problem, inner, notes=self._method.notes(self._eps))
