"""A store in Redis, for several machines."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.exceptions import NoPermissionError, OutOfMemoryError
from redis.retry import Retry

from engine.runtime.store import AccessError, StoreError

_PREFIX = "bionomic:"
_TIMEOUT = 2
_PAUSE = 1  # after a failure, so that sliders do not each wait for a server that is away

_SWAP = """
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[2], 'EX', 86400)
return 1
"""
# Results are listed by last use with their sizes, so that the bound holds whatever Redis's own settings are.
_EVICT = """
while total > limit do
    local oldest = redis.call('ZPOPMIN', used)[1]
    if not oldest then redis.call('DEL', sizes) return end
    total = redis.call('HINCRBY', sizes, 'total', 0 - (redis.call('HGET', sizes, oldest) or 0))
    redis.call('HDEL', sizes, oldest)
    redis.call('DEL', oldest)
end
"""
_KEEP = f"""
local key, used, sizes, limit = KEYS[1], KEYS[2], KEYS[3], tonumber(ARGV[2])
local total = redis.call('HINCRBY', sizes, 'total', #ARGV[1] - (redis.call('HGET', sizes, key) or 0))
redis.call('SET', key, ARGV[1])
redis.call('HSET', sizes, key, #ARGV[1])
redis.call('ZADD', used, ARGV[3], key)
{_EVICT}"""
# Results never expire, so a Redis that they have filled would otherwise refuse jobs for ever.
_MAKE_ROOM = f"""
local used, sizes = KEYS[1], KEYS[2]
local total = tonumber(redis.call('HGET', sizes, 'total') or 0)
local limit = 0.75 * total
{_EVICT}"""
_USED, _SIZES = f"{_PREFIX}used", f"{_PREFIX}sizes"


class RedisStore:
    def __init__(self, url: str, megabytes: float, lease: float) -> None:
        self._capacity = int(megabytes * 1e6)
        self._lease = lease
        self._failed = -float("inf")
        # One retry replaces a connection that a restart has closed.
        self._client: Any = redis.Redis.from_url(
            url,
            socket_timeout=_TIMEOUT,
            socket_connect_timeout=_TIMEOUT,
            retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
        )
        self._swap = self._client.register_script(_SWAP)
        self._keep = self._client.register_script(_KEEP)
        self._make_room = self._client.register_script(_MAKE_ROOM)

    def get(self, key: str) -> bytes | None:
        with self._reaching():
            batch = self._client.pipeline(transaction=False)
            batch.get(_PREFIX + key).zadd(_USED, {_PREFIX + key: time.time()}, xx=True)
            value = batch.execute(raise_on_error=False)[0]  # a full or read-only Redis still answers
            if isinstance(value, redis.RedisError):
                raise value
            return value

    def put(self, key: str, value: bytes, seconds: float | None = None) -> None:
        if len(value) > self._capacity / 4:
            raise StoreError(f"{len(value)} bytes are too many for the cache")
        with self._reaching():
            if seconds is None:
                self._keep([_PREFIX + key, _USED, _SIZES], [value, self._capacity, time.time()])
            else:
                self._client.set(_PREFIX + key, value, px=round(1000 * seconds))

    def swap(self, key: str, old: bytes | None, new: bytes) -> bool:
        with self._reaching():
            return bool(self._swap([_PREFIX + key], [old or b"", new]))

    def delete(self, *keys: str) -> None:
        with self._reaching():
            self._client.delete(*(_PREFIX + key for key in keys))

    def purge(self) -> None:
        """Redis removes expired keys by itself."""

    @contextmanager
    def lock(self, key: str, seconds: float) -> Iterator[None]:
        lock = self._client.lock(f"{_PREFIX}lock:{key}", self._lease, sleep=0.01, thread_local=False)
        released = threading.Event()

        def renew() -> None:
            with suppress(redis.RedisError):
                while not released.wait(self._lease / 3):
                    lock.reacquire()

        def release() -> None:
            released.set()
            with suppress(StoreError), self._reaching():
                lock.release()

        with ExitStack() as held:
            with suppress(StoreError), self._reaching():
                if lock.acquire(blocking_timeout=seconds):
                    held.callback(release)
                    threading.Thread(target=renew, daemon=True).start()
            yield

    def now(self) -> float:
        with self._reaching():
            seconds, microseconds = self._client.time()
            return seconds + microseconds / 1e6

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        if time.monotonic() - self._failed < _PAUSE:
            raise StoreError("Redis was out of reach a moment ago")
        try:
            yield
        except redis.RedisError as error:
            if isinstance(error, redis.ConnectionError | redis.TimeoutError):
                self._failed = time.monotonic()
            elif isinstance(error, OutOfMemoryError):
                with suppress(redis.RedisError):
                    self._make_room([_USED, _SIZES])
            refused = isinstance(error, redis.AuthenticationError | NoPermissionError)
            raise (AccessError if refused else StoreError)(f"Redis: {error}") from error
