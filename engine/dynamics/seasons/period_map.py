"""The stroboscopic map of a seasonal model, behind the same functions as a map that is written out."""

import weakref
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numba
import numpy as np

from engine.arrays import Floats
from engine.dynamics.seasons import stepping
from engine.model.compiled import Compiled, compiled
from engine.model.machine_code import MachineCode, Relay
from engine.model.program import FREE, SINGULAR
from engine.model.schema import Model
from engine.model.seasons import fewest_steps

_NUDGE = 1e-3  # of the differences that give the curvature, as a share of each state


def code_of(model: Model, varied: Sequence[str] = ()) -> Compiled:
    """What the solvers iterate or integrate. A period map has slopes by the `varied` parameters alone."""
    if not model.period:
        return compiled(model)
    indices = tuple(model.parameter_names.index(name) for name in varied)
    return _period_map(compiled(model), fewest_steps(model), bool(model.calendar.closed), indices, False)


def _kernel_address() -> int:
    kernel: Any = stepping.period_map
    signature = (numba.int64,) * 5
    kernel.compile(signature)
    result = kernel.overloads[signature]
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


class PeriodMap(Compiled):
    """`flow` is the code of the model's `unrolled` form."""

    def __init__(
        self, flow: Compiled, steps: int, closes: bool, varied: tuple[int, ...], rough: bool
    ) -> None:
        self.flow, self.fewest_steps, self.closes = flow, steps, closes
        inner, seasons = flow.system, flow.program.seasons
        assert seasons
        n, m = len(seasons.scale.outputs), len(seasons.ends.outputs) // 2 - 1
        header = [n, m, len(varied), closes, steps, inner.fed, rough, inner.scale, inner.flow]
        header += [inner.flow_jacobian, inner.reduced, *flow.seasons.addresses]
        growth_kinds = np.where(inner.kinds == SINGULAR, SINGULAR, FREE)
        context = np.array([*header, *inner.kinds, *growth_kinds, *varied], dtype=np.int64)
        sizes = (n, n * n, n * (1 + n + m), n, n * n)
        relays = [Relay(_kernel_address(), (context.ctypes.data, k), size) for k, size in enumerate(sizes)]
        self._code = MachineCode([*relays, seasons.scale])
        names = ("plain", "plain_jacobian", "reduced", "flow", "flow_jacobian", "scale")
        addresses: dict[str, Any] = dict(zip(names, self._code.addresses, strict=True))
        kinds, affine = inner.kinds[:n].copy(), np.zeros(2**n, dtype=bool)
        # Whoever holds the System, as a running kernel does, keeps all this alive.
        weakref.finalize(kinds, id, (self._code, context, flow)).atexit = False
        self.system = inner._replace(**addresses, discrete=True, kinds=kinds, affine=affine)

    def rough(self) -> "PeriodMap":
        """Several times as quick, for searches. It has no slopes by parameters, nor at unusual states."""
        return _period_map(self.flow, self.fewest_steps, self.closes, (), True)

    def ends(self, parameters: Floats) -> tuple[float, float]:
        """The times at which the closed season and the period end."""
        closed, period = self.flow.seasons.evaluate(2, parameters, parameters).reshape(2, -1)[:, 0].tolist()
        return closed, period

    def curvature(self, state: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """By central differences of the Jacobian, which is exact."""
        n, floor = len(state), np.where(self.system.kinds == FREE, 0.1, 1e-3) * self.scale(parameters)
        steps = _NUDGE * np.where((self.system.kinds == SINGULAR) & (state > 0), state, abs(state) + floor)
        moves, second, third = np.diag(steps), np.empty((n,) * 3), np.empty((n,) * 4)

        def across(point: Floats, k: int) -> Floats:
            ahead, behind = (self.jacobian(point + sign * moves[k], parameters) for sign in (1, -1))
            return np.asarray((ahead - behind) / (2 * steps[k]))

        for k in range(n):
            second[:, :, k] = across(state, k)
            for j in range(k + 1):
                bend = (across(state + moves[j], k) - across(state - moves[j], k)) / (2 * steps[j])
                third[:, :, j, k] = third[:, :, k, j] = bend
        return second, third


_period_map = lru_cache(maxsize=96)(PeriodMap)
