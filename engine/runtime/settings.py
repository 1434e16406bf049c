"""Settings of the cache and the job pool, read from BIONOMIC_* environment variables."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from engine.errors import InputError
from engine.folders import cache_folder
from engine.runtime.permitted import TASKS


def whole_number(variable: str, default: int, *, least: int = 1) -> int:
    text = os.environ.get(variable, "").strip()
    if not text:
        return default
    if not text.isdecimal() or int(text) < least:
        raise InputError(
            "{variable} must be a whole number of at least {least}, not “{text}”.",
            variable=variable,
            least=least,
            text=text,
        )
    return int(text)


@dataclass(frozen=True)
class Settings:
    cache_dir: Path = field(default_factory=cache_folder)
    run_dir: Path | None = None  # jobs and locks; by default inside `cache_dir`
    cache_mb: int = 512
    redis_url: str | None = None
    quick_workers: int = 1
    heavy_workers: int = 2
    job_memory_mb: int = 700
    max_job_seconds: float = 300
    queue_limit: int = 160
    address_limit: int = 120  # a whole class shares one address
    client_limit: int = 6
    patience: float = 15  # a job is dropped when nobody has asked about it for this many seconds
    lease: float = 6  # a worker or lock holder that is silent for this long is taken for dead
    grace: float = 10  # a job is killed this long after it should have stopped
    tasks: tuple[str, ...] = TASKS
    niceness: int = 15  # of heavy jobs; quick ones get half

    @classmethod
    def from_environment(cls) -> "Settings":
        run_dir = os.environ.get("BIONOMIC_RUN_DIR")
        redis_url = os.environ.get("BIONOMIC_REDIS_URL") or None
        if redis_url and not redis_url.startswith(("redis://", "rediss://")):
            raise InputError("BIONOMIC_REDIS_URL must start with redis:// or rediss://.")
        return cls(
            run_dir=Path(run_dir).absolute() if run_dir else None,
            cache_mb=whole_number("BIONOMIC_CACHE_MB", cls.cache_mb),
            redis_url=redis_url,
            quick_workers=whole_number("BIONOMIC_QUICK_WORKERS", cls.quick_workers),
            heavy_workers=whole_number("BIONOMIC_HEAVY_WORKERS", cls.heavy_workers),
            job_memory_mb=whole_number("BIONOMIC_JOB_MEMORY_MB", cls.job_memory_mb, least=400),
            max_job_seconds=whole_number("BIONOMIC_MAX_JOB_SECONDS", int(cls.max_job_seconds)),
            queue_limit=whole_number("BIONOMIC_QUEUE_LIMIT", cls.queue_limit),
            address_limit=whole_number("BIONOMIC_ADDRESS_LIMIT", cls.address_limit),
            client_limit=whole_number("BIONOMIC_CLIENT_LIMIT", cls.client_limit),
            niceness=whole_number("BIONOMIC_JOB_NICENESS", cls.niceness, least=0),
        )
