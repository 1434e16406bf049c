"""Finished results. A cache that fails costs time, never an answer."""

import logging
import time
from contextlib import suppress
from functools import lru_cache
from typing import Any

from engine.runtime import codec
from engine.runtime.store import Store, StoreError

log = logging.getLogger(__name__)

MISSING: Any = object()
_WARNING_INTERVAL = 60
_LARGEST_REMEMBERED = 2_000_000  # bytes

# A slider asks for the same diagram at every step. Results are frozen, so its requests can share one.
_remembered = lru_cache(maxsize=24)(codec.decode)


def _decoded(data: bytes) -> Any:
    return _remembered(data) if len(data) <= _LARGEST_REMEMBERED else codec.decode(data)


class Cache:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._warned = -float("inf")

    def load(self, key: str) -> Any:
        """The result, or `MISSING`."""
        try:
            data = self._store.get(key)
            return MISSING if data is None else _decoded(data)
        except codec.CodecError as error:
            self._warn(error)
            with suppress(StoreError):
                self._store.delete(key)
        except StoreError as error:
            self._warn(error)
        return MISSING

    def save(self, key: str, data: bytes, seconds: float | None = None) -> bool:
        try:
            self._store.put(key, data, seconds)
        except StoreError as error:
            self._warn(error)
            return False
        return True

    def _warn(self, error: Exception) -> None:
        if time.monotonic() - self._warned > _WARNING_INTERVAL:
            self._warned = time.monotonic()
            log.warning("Working without the cache: %s", error)
