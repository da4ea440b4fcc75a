"""The count of a search's work, and the two things that can end it early."""

from rigorcis.solver.run import Monitor


class Stopped(Exception):
    """The search must end. The message is the monitor's reason, or "budget"."""


class Meter:
    """Work is counted, not timed, so a budget always gives the same result.

    The unit is about the cost of taking a box from the queue and finding its answer in the cache.
    """

    def __init__(self, monitor: Monitor, limit: int | None = None) -> None:
        self.monitor, self.limit = monitor, limit
        self.work = 0

    def spend(self, work: int) -> None:
        self.work += work
        if reason := self.monitor.stop():
            raise Stopped(reason)
        if self.limit is not None and self.work > self.limit:
            raise Stopped("budget")
