"""A model ready for the solvers, kept for the most recently used models of this process."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine import time_cap
from engine.arrays import Bools, Floats, Ints
from engine.model.machine_code import MachineCode
from engine.model.program import FACTOR, FREE, INSTRUCTIONS, Program, Tape
from engine.model.schema import Model

_KEPT = 48


class System(NamedTuple):
    """What kernels take: the addresses of a Program's functions, and its facts."""

    plain: int
    plain_jacobian: int
    reduced: int
    flow: int
    flow_jacobian: int
    scale: int
    discrete: bool
    kinked: bool
    kinds: Ints
    affine: Bools
    fed: bool  # some state that cannot be negative has gains or losses that do not vanish with it
    refilled: int
    fragile: int


def _load(model: Model, program: Program, code: MachineCode) -> System:
    plain, plain_jacobian, reduced, flow, flow_jacobian, scale = code.addresses
    kinds, affine = np.array(program.kinds), np.array(program.affine)
    # Whoever holds the System, as a running kernel does, keeps the code loaded.
    weakref.finalize(kinds, id, code).atexit = False
    return System(
        plain,
        plain_jacobian,
        reduced,
        flow,
        flow_jacobian,
        scale,
        model.discrete,
        program.kinked,
        kinds,
        affine,
        bool(((kinds > FREE) & (kinds < FACTOR)).any()),
        program.refilled,
        program.fragile,
    )


def _negated(tape: Tape) -> Tape:
    zero = len(tape.steps)
    steps = [[INSTRUCTIONS.index("constant"), len(tape.constants), 0, 0]]
    steps += [[INSTRUCTIONS.index("subtract"), zero, row, 0] for row in tape.outputs]
    outputs = zero + 1 + np.arange(len(tape.outputs))
    return Tape(np.vstack([tape.steps, steps]), np.append(tape.constants, 0.0), outputs, tape.wide)


class Compiled:
    def __init__(self, model: Model, program: Program) -> None:
        self._model, self.program = model, program
        self._code = MachineCode(
            (
                program.plain,
                program.plain_jacobian,
                program.reduced,
                program.flow,
                program.flow_jacobian,
                program.scale,
            )
        )
        self.system = _load(model, program, self._code)

    def rates(self, state: Floats, parameters: Floats) -> Floats:
        """The equations as written."""
        return self._code.evaluate(0, state, parameters)

    def jacobian(self, state: Floats, parameters: Floats) -> Floats:
        return self._code.evaluate(1, state, parameters).reshape(len(state), -1)

    def reduced_table(self, point: Floats, parameters: Floats) -> Floats:
        return self._code.evaluate(2, point, parameters).reshape(len(point), -1)

    def flow_rates(self, point: Floats, parameters: Floats) -> Floats:
        return self._code.evaluate(3, point, parameters)

    def scale(self, parameters: Floats) -> Floats:
        """Each state's typical size."""
        sizes = self._code.evaluate(5, parameters, parameters)
        return np.where(np.isfinite(sizes) & (sizes > 0), sizes, 1.0)

    def curvature(self, state: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        """Second and third derivatives. The first call does symbolic work, so it belongs in a job."""
        n = len(state)
        values = self._curvature.evaluate(0, state, parameters)
        return values[: n**3].reshape(n, n, n), values[n**3 :].reshape(n, n, n, n)

    @cached_property
    def seasons(self) -> MachineCode:
        """A seasonal model's growth, its Jacobian and the ends of the seasons."""
        tapes = self.program.seasons
        return MachineCode([tapes.growth, tapes.growth_jacobian, tapes.ends] if tapes else [])

    @cached_property
    def reversed_system(self) -> System:
        """A flow with time running backward: the same equilibria, with their stability turned over."""
        tapes = [self.program.plain, self.program.plain_jacobian, self.program.reduced]
        tapes += [self.program.flow, self.program.flow_jacobian]
        return _load(self._model, self.program, MachineCode([*map(_negated, tapes), self.program.scale]))

    @cached_property
    def _curvature(self) -> MachineCode:
        from engine.model.derivation import derive_curvature

        with time_cap.capped(time_cap.CURVATURE_SECONDS):
            return MachineCode([derive_curvature(self._model)])


_loaded: OrderedDict[str, Compiled] = OrderedDict()
_lock = threading.RLock()


def prepare(model: Model) -> Program:
    """The symbolic work and a trial compilation: the task to run, under caps, for a stranger's model."""
    # SymPy is imported late, since a process that is handed its programs never needs it.
    from engine.model.derivation import derive

    with time_cap.capped(time_cap.PREPARE_SECONDS):
        program = derive(model)
        compiled(model, program)
    return program


def prepare_each(models: Sequence[Model]) -> tuple[Program, ...]:
    return tuple(map(prepare, models))


def is_compiled(model: Model) -> bool:
    return model.fingerprint in _loaded


def compiled(model: Model, program: Program | None = None) -> Compiled:
    """The model's code. Without `program`, a model new to this process is derived here and now.

    A seasonal model's is that of its `unrolled` form, which takes one more state and one more parameter.
    """
    key = model.fingerprint
    with _lock:
        if key in _loaded:
            _loaded.move_to_end(key)
            return _loaded[key]
    if program is None:
        return compiled(model, prepare(model))
    fresh = Compiled(model, program)
    with _lock:
        while len(_loaded) >= _KEPT:
            _loaded.popitem(last=False)
        return _loaded.setdefault(key, fresh)
