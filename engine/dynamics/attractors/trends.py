"""Which states an orbit is losing, judged by their peaks in successive stretches of it."""

import math

from engine.arrays import Floats
from engine.jit import inlined, subroutine
from engine.model.compiled import System
from engine.model.program import FREE, ZERO

RARE = 1e-6  # the share of its typical size below which a state no longer acts on the others
CHANGING = -1  # in place of a mask: some state is still invading or dying out

_SLIGHT, _GREAT = 0.02, 2.0  # changes in the logarithm of a peak, between the halves of a run
_CERTAIN = 3.0  # standard errors


@inlined
def peak(packed: Floats, first: int, last: int, i: int) -> float:
    """The logarithm of the largest size of state i, in those rows of a map's orbit."""
    highest = ZERO
    for k in range(first, last):
        highest = max(highest, packed[k, i] if packed[k, i] != 0 else ZERO)
    return math.log(highest) if highest > 0 else highest


@subroutine
def absent_states(system: System, peaks: Floats, scale: Floats) -> int:
    """The mask of the states that are gone or certainly going, or CHANGING.

    `peaks` has a row of logarithms for each stretch. A rare state's trend is its invasion rate (Metz, Nisbet
    and Geritz 1992).
    """
    count, absent = len(peaks), 0
    for i in range(len(scale)):
        if system.kinds[i] == FREE:
            continue
        early, late, squares, falling = ZERO, ZERO, 0.0, True
        slope = (peaks[count - 1, i] - peaks[0, i]) / (count - 1)
        for k in range(count):
            rise = peaks[k, i] - peaks[k - 1, i] if k else slope
            squares += (rise - slope) ** 2
            if k < count // 2:
                early = max(early, peaks[k, i])
            else:
                late, falling = max(late, peaks[k, i]), falling and rise < 0
        certain = abs(slope) > _CERTAIN * math.sqrt(squares / ((count - 1) * (count - 2)))
        rare = late < math.log(RARE * scale[i])
        dying = late < early - _SLIGHT and (falling or (certain and slope < 0))
        if peaks[count - 1, i] <= ZERO or (rare and dying):
            absent |= 1 << i
        elif abs(late - early) > (_SLIGHT if certain else _GREAT) or late < math.log(RARE**3 * scale[i]):
            return CHANGING
    return absent
