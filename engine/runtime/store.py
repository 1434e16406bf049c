"""What the runtime needs from SQLite or Redis."""

from contextlib import AbstractContextManager
from typing import Protocol


class StoreError(Exception):
    """The store cannot be read or written just now."""


class AccessError(StoreError):
    """The store refuses our credentials, so waiting will not help."""


class Store(Protocol):
    """Bytes by key, shared between processes. Every method may raise `StoreError`."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, value: bytes, seconds: float | None = None) -> None:
        """Keep a value for `seconds`, or else until its room is needed."""

    def swap(self, key: str, old: bytes | None, new: bytes) -> bool:
        """Atomically replace the value if it is still `old`."""

    def delete(self, *keys: str) -> None: ...

    def purge(self) -> None:
        """Destroy what has expired or been deleted."""

    def lock(self, key: str, seconds: float) -> AbstractContextManager[object]:
        """Wait up to `seconds` for a lock that dies with its holder, then go on with or without it."""

    def now(self) -> float:
        """The time on a clock that all users of the store share."""
