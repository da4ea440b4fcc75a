"""The workers of a caller's `concurrent.futures.Executor`, which stays open."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any
from uuid import uuid4

from rigorcis.errors import InputError
from rigorcis.runtime import machine
from rigorcis.runtime.remote import Batch, run_batch


class Borrowed:
    def __init__(self, executor: Executor, size: int | None) -> None:
        if not isinstance(executor, Executor):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
                "For a Dask client, pass client.get_executor(), or its address as scheduler"
            )
        self._executor = executor
        self._digest: str | None = None
        self.size = size or int(getattr(executor, "_max_workers", None) or machine.cores())

    def close(self) -> None:
        """The executor is the caller's to close."""

    def run(self, batches: Sequence[Batch], payload: bytes) -> Iterator[tuple[int, list[Any]]]:
        """Keep one batch per worker under way, and give each batch's number and answers as they arrive.

        An executor cannot address a worker. So new shared data goes with the first batch of each, and
        again only when a worker answers that it has none.
        """
        running: dict[Future[list[Any] | None], int] = {}

        def submit(number: int, data: bytes | None) -> None:
            running[self._executor.submit(run_batch, batches[number], data, uuid4().hex)] = number

        known, self._digest = self._digest == batches[0].digest, batches[0].digest
        waiting = iter(range(self.size, len(batches)))
        try:
            for number in range(min(self.size, len(batches))):
                submit(number, None if known else payload)
            while running:  # The timeout lets Ctrl-C through on Windows.
                for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    number, answers = running.pop(future), future.result()
                    if answers is None:
                        submit(number, payload)
                        continue
                    if (following := next(waiting, None)) is not None:
                        submit(following, None)
                    yield number, answers
        finally:
            for future in running:
                future.cancel()
