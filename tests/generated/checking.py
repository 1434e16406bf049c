"""The engine's answers beside the oracle's, which are stored since they are slow to find.

A verdict is right, wrong, undetermined (the engine cannot tell) or unchecked (the oracle cannot).
"""

import hashlib
import json
import math
from functools import cache
from pathlib import Path

import numpy as np

from engine.dynamics.fates import find_fate
from engine.dynamics.trajectories import simulate

SEEDS = range(500)
_STORE = Path(__file__).with_name("answers.jsonl")
_AT_REST = ("steady", "excluded", "collapse")


@cache
def _answers():
    lines = _STORE.read_text(encoding="utf-8").splitlines() if _STORE.exists() else []
    return {entry["seed"]: entry for entry in map(json.loads, lines)}


def answer_for(seed, web):
    """The stored answer, unless the generator now makes another model of this seed."""
    numbers = [
        *web.starts,
        *(value for _, c, factors in web.terms for value in (c, *(f.a + f.b for f in factors))),
    ]
    digest = hashlib.sha256(" ".join(f"{value:.6g}" for value in numbers).encode()).hexdigest()[:8]
    if _answers().get(seed, {}).get("digest") != digest:
        from tests.generated.oracle import answer

        rounded = json.loads(json.dumps(answer(web)), parse_float=lambda text: float(f"{float(text):.9g}"))
        _answers()[seed] = {"seed": seed, "digest": digest, **rounded}
    return _answers()[seed]


def save_answers():
    lines = [json.dumps(entry) + "\n" for seed, entry in sorted(_answers().items()) if seed in SEEDS]
    _STORE.write_text("".join(lines), encoding="utf-8")


def check_trajectory(model, horizon, final):
    """Each state at the horizon must agree to 1e-4 of itself, or to 1e-6 of its logarithm."""
    run = simulate(model, {}, {}, horizon)
    ours = np.maximum(run.log10[-1] * math.log(10), -1e30)
    if run.status != "done" or run.inaccurate:
        return "undetermined", (run.reason, run.inaccurate), final
    if final is None:
        return "unchecked", ours.tolist(), final
    return "right" if np.allclose(ours, final, rtol=1e-6, atol=1e-4) else "wrong", ours.tolist(), final


def check_fate(model, known):
    """The kind of attractor and the absent states must agree, and so must the period or the equilibrium."""
    fate = find_fate(model, {}, {})
    kind = "steady" if fate.outcome.kind in _AT_REST else fate.outcome.kind
    ours = {"kind": kind, "absent": [model.state_names.index(name) for name in fate.outcome.absent]}
    if kind == "undetermined":
        return kind, fate.reason, known
    if fate.cycle:
        ours["period"] = fate.cycle.period
    if fate.equilibrium:
        ours["state"] = list(fate.equilibrium.state)
    if known is None:
        return "unchecked", ours, known
    same = (kind, ours["absent"]) == (known["kind"], known["absent"]) and all(
        np.allclose(ours[key], known[key], rtol=1e-4, atol=0) for key in ("period", "state") if key in ours
    )
    return "right" if same else "wrong", ours, known
