"""Monitors that stand in for workers and for a clock."""

import math
import pickle

from rigorcis.solver.run import Monitor


class Elsewhere(Monitor):
    """Runs each batch backwards and through pickles, as other processes might."""

    def __init__(self):
        self.items, self.stages = 0, set()

    def map(self, function, shared, items):
        self.items += len(items)
        shared, items = pickle.loads(pickle.dumps((shared, items)))
        return pickle.loads(pickle.dumps([function(shared, item) for item in reversed(items)][::-1]))

    def progress(self, stage, done, total):
        self.stages.add(stage)


class Impatient(Monitor):
    """Says stop after so many polls."""

    def __init__(self, polls):
        self.polls, self.checkpoints = polls, []

    def stop(self):
        self.polls -= 1
        return "time" if self.polls < 0 else None

    def checkpoint(self, result):
        self.checkpoints.append(result)


class Deadline(Impatient):
    """Also owns up to having a time limit, and refuses to begin more than so many further levels."""

    def __init__(self, polls=math.inf, levels=math.inf):
        super().__init__(polls)
        self.levels = levels

    def veto(self, *, memory, seconds, check_seconds):
        if seconds == math.inf:
            return "time"
        self.levels -= 1
        return "time" if self.levels < 0 else None
