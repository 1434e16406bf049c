"""The allowance that every long computation works within."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal


@dataclass
class Budget:
    """A deadline, a way to be cancelled, and a listener for progress.

    A computation checks `spent` between bounded pieces of work. Once it is true, the computation returns
    what it has, with `partial` set on its result.
    """

    seconds: float = 60.0
    cancelled: Callable[[], bool] = lambda: False
    listener: Callable[[float, object | None], None] = lambda fraction, preview: None
    started: float = field(default_factory=time.monotonic)

    @property
    def spent(self) -> bool:
        return time.monotonic() - self.started > self.seconds or self.cancelled()

    def why_unfinished(self) -> Literal["out-of-time", "cancelled", "preview"]:
        """Why a result is not whole, as the budget now stands."""
        return self.why_spent() if self.spent else "preview"

    def why_spent(self) -> Literal["out-of-time", "cancelled"]:
        return "cancelled" if self.cancelled() else "out-of-time"

    def report(self, fraction: float, preview: object | None = None) -> None:
        """Say how much is done, and optionally offer a rougher result of the final type."""
        self.listener(fraction, preview)

    def silent(self) -> "Budget":
        """The same deadline, for a step that is too small to report its own progress."""
        return Budget(self.seconds, self.cancelled, started=self.started)

    def portion(self, start: float, end: float) -> "Budget":
        """The same deadline for a stage that covers `start` to `end` of the progress. Drops its previews."""
        return Budget(
            self.seconds,
            self.cancelled,
            lambda fraction, _: self.report(start + fraction * (end - start)),
            self.started,
        )
