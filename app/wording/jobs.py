"""Why a job failed, in words."""

from app.language import N_, _

_FAILURES = {
    "time-limit": N_("The calculation took too long and was stopped."),
    "memory-limit": N_("The calculation needed too much memory and was stopped."),
    "crashed": N_("The calculation was interrupted."),
    "no-worker": N_("No worker is free to run the calculation."),
}


def failure_text(reason: str | None) -> str:
    return _(_FAILURES.get(reason or "", N_("The calculation failed.")))
