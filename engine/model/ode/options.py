"""What the @ lines of an .ode file say about time.

XPPAUT knows an option by the start of its name, and a method by its first character. The last given holds.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from engine.errors import InputError
from engine.model import limits
from engine.model.ode.numbers import read_number

_DEFAULT_TOTAL = 20.0
_METHODS = "demragvbqsc582y"
# These choose what XPPAUT prints or how often it runs. The equations and their solution stay the same.
_OUTPUT = ("trans", "t0", "poimap", "range", "stoch")
_FORCING = ("t0", "poimap", "poivar", "poipln")


@dataclass
class Options:
    method: str = ""  # one of _METHODS
    method_line: int = 0
    step: float = 0.05
    total: float = _DEFAULT_TOTAL
    kept: dict[str, str] = field(default_factory=dict)  # those of _FORCING, which matter only where t is used

    @property
    def begin(self) -> float:
        return self._number("t0")

    @property
    def section(self) -> float | None:
        """The time between the points of a Poincaré map in t."""
        in_time = self.kept.get("poimap", "").startswith("s") and self.kept.get("poivar") == "t"
        return abs(self._number("poipln")) if in_time else None

    def _number(self, name: str) -> float:
        try:
            return read_number(self.kept.get(name, "0"), name)
        except InputError:
            return 0.0  # as XPPAUT reads it

    @property
    def discrete(self) -> bool:
        return self.method == "d"

    @property
    def symplectic(self) -> bool:
        return self.method == "y"

    def take(self, line: int, text: str) -> Iterator[str]:
        """Record a line's options, and yield those of its options that matter and are left out."""
        # Only spaces and commas separate, and the first word is passed over, even if it is @total=9.
        words = re.split("[ ,]+", text)[1:] if text.startswith("@") else []
        read = [found.groups() for word in words if (found := re.match(r"(\w+)=(\S+)", word.lower()))]
        for name, value in read:
            if not self._set(line, name, value):
                yield f"@ {name}={value}"
        for name, value in re.findall(r"\b(\w+)\s*=\s*([^,\s]+)", text.partition("#")[0].lower()):
            if (name, value) not in read and self._was_meant(name, value):
                yield f"@ {name} = {value}"

    def _set(self, line: int, name: str, value: str) -> bool:
        self.kept |= {key: value for key in _FORCING if name.startswith(key)}
        if name.startswith("meth"):
            self._set_method(line, value)
        elif _is_step(name):
            self.step = read_number(value, name)
            if self.step == 0:
                raise InputError("{name} cannot be zero.", name=name[:40])
        elif name.startswith("total"):
            total = read_number(value, name)
            if total <= 0:
                raise InputError("{name} must be above {limit}.", name=name[:40], limit=0)
            self.total = min(total, limits.HORIZON)
            return total <= limits.HORIZON
        elif name.startswith("fold"):
            raise InputError("States that wrap round a circle (fold) are not supported.")
        return not (name in _OUTPUT or name.startswith("trans")) or value == "0"

    def _set_method(self, line: int, value: str) -> None:
        if value[0] in _METHODS:
            self.method, self.method_line = value[0], line
        elif value == "0":  # No method is named so, and the first in XPPAUT's list is the discrete one.
            self.method = self.method or "d"
        elif not self.method:
            raise InputError(
                "XPPAUT has no method {name}, and would run the equations as a map. "
                "Write meth=discrete for that, or meth=rungekutta.",
                name=value[:40],
            )

    def _was_meant(self, name: str, value: str) -> bool:
        """Whether an option that XPPAUT overlooks would have mattered. A grave difference is refused."""
        to_map = name.startswith("meth") and value.startswith(("d", "0")) and not self.discrete
        if to_map or (_is_step(name) and value.startswith("-")):
            raise InputError(
                "XPPAUT overlooks {name} here. Start the line with @ and a space, and put no space around =.",
                name=name[:40],
            )
        return name.startswith("total")


def _is_step(name: str) -> bool:
    return name.startswith("dt") and not name.startswith(("dtmin", "dtmax"))
