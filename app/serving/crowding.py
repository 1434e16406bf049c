"""How crowded this web worker is, so that pages can ask for optional work less often while it lasts."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_WEIGHT = 0.1  # of the newest request
_FORGET_SECONDS = 3
_MOST_SLOWDOWN = 4
_CROWDED = 0.5


class Crowding:
    """The average number of requests that a new one finds under way. One visitor alone never raises it."""

    def __init__(self) -> None:
        self._mutex = threading.Lock()
        self._under_way = 0
        self._average = self._updated = 0.0

    @contextmanager
    def counting(self) -> Iterator[None]:
        with self._mutex:
            now = time.monotonic()
            self._average *= math.exp((self._updated - now) / _FORGET_SECONDS)
            self._average += _WEIGHT * (self._under_way - self._average)
            self._under_way, self._updated = self._under_way + 1, now
        try:
            yield
        finally:
            with self._mutex:
                self._under_way -= 1

    @property
    def is_crowded(self) -> bool:
        return self._average > _CROWDED

    def slowed(self, milliseconds: int) -> int:
        return round(milliseconds * min(1 + 6 * self._average, _MOST_SLOWDOWN))


crowding = Crowding()
