"""One computation at a time, in short turns. Thirty threads at once would fight over the interpreter."""

import heapq
import itertools
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

TURN_SECONDS = 0.03
PATIENCE_SECONDS = 0.1
"""A step cannot be interrupted, so after this long the next in line starts beside it."""
SENIOR_SECONDS = 1.0
"""Jobs that have had this much rank alike, and so take turns in a round."""


class Turns:
    """Whoever has had the least time goes first, so that a new or small run passes a large one."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._tickets = itertools.count()
        self._line: list[tuple[float, int]] = []
        self._holder: tuple[float, int] | None = None
        self._free_at = 0.0

    @contextmanager
    def take(self, seconds_had: float = 0.0) -> Iterator[None]:
        with self._changed:
            ticket = min(seconds_had, SENIOR_SECONDS), next(self._tickets)
            heapq.heappush(self._line, ticket)
            while (left := self._free_at - time.monotonic()) > 0 or self._line[0] is not ticket:
                self._changed.wait(left if left > 0 else PATIENCE_SECONDS)
            self._holder = heapq.heappop(self._line)
            self._free_at = time.monotonic() + PATIENCE_SECONDS
        try:
            yield
        finally:
            with self._changed:
                if self._holder is ticket:
                    self._free_at = 0.0
                    self._changed.notify_all()


TURNS = Turns()
