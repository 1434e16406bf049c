"""Each command still takes the release's flags, and its JSON keeps every field and value."""

import json

import numpy as np
import pytest

from app.cli import main
from tests.release.frozen import FOLDER, frozen, losses

COMMANDS = frozen("commands.json")
NEAR = 0.02  # of a curve's extent: room for a chord between samples, and none for another curve


def strays(old, new):
    """Whether a point of the old curve lies off the new one, however each is sampled."""
    old, new = np.array(old, dtype=float), np.array(new, dtype=float)
    extent = np.maximum(np.ptp(old, axis=0), 1e-6 * abs(old).max(axis=0) + 1e-9)
    starts, chords = new[:-1] / extent, np.diff(new, axis=0) / extent
    offsets = old[:, None] / extent - starts
    along = np.clip((offsets * chords).sum(-1) / np.maximum((chords**2).sum(-1), 1e-300), 0, 1)
    return not np.linalg.norm(offsets - along[..., None] * chords, axis=-1).min(axis=1).max() < NEAR


def runs(flags):
    return [flag for k, flag in enumerate(flags) if k == 0 or flag != flags[k - 1]]


def outline(curve):
    """A curve's points, and what else it says that depends on neither its sampling nor its direction."""
    facts = curve | {"endings": sorted(curve["endings"])}
    if "points" in curve:
        return facts.pop("points"), facts
    values = facts.pop("values")
    if "cycles" in curve:
        cycles = facts.pop("cycles")
        facts["fields"] = dict.fromkeys(cycles[0], True)
        facts["stable"] = sorted({cycle["stable"] for cycle in cycles} - {None})
        rows = [(cycle["period"], *cycle["max"].values()) for cycle in cycles]
        return np.column_stack([values, rows]), facts
    facts["states"] = list(curve["states"])
    for key in ("stable", "feasible"):
        assert len(curve[key]) == len(values)
        facts[key] = min(runs(curve[key]), runs(curve[key][::-1]))
    return np.column_stack([values, *curve["states"].values()]), facts


def lost_curves(old, new, *, path, **_):
    if old and isinstance(old[0], str):  # a bifurcation names its branches
        yield from losses(old, new, path=path)
        return
    outlines = list(map(outline, new))
    for k, (points, facts) in enumerate(map(outline, old)):
        if all(any(losses(facts, said)) or strays(points, drawn) for drawn, said in outlines):
            yield f"{path}[{k}] is gone or has moved: {facts}"


def lost_accuracy(old, new, *, path, **_):
    if not new <= max(10 * old, 1e-7):
        yield f"{path} was {old} and is {new}"


def within(rel):
    return lambda old, new, **options: losses(old, new, **options | {"rel": rel})


RULES = {
    **dict.fromkeys(("branches", "cycle_branches", "curves"), lost_curves),
    **dict.fromkeys(("intervals", "msy_profile_95", "lyapunov_coefficient", "multipliers"), within(1e-4)),
    "period_error": lost_accuracy,
}


def changes(old, new):
    return list(losses(old, new, rel=1e-6, floor=1e-9, rules=RULES))


@pytest.mark.parametrize("line", COMMANDS)
def test_the_json_keeps_every_field_and_value(line, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    assert main([*line.split(), "--json"]) == 0
    assert changes(COMMANDS[line], json.loads(capsys.readouterr().out)) == []


def test_the_comparison_allows_new_fields_and_samples_and_nothing_else():
    def curve(count, height=1.0):
        points = [[x, height * x**2] for x in np.linspace(0, 1, count)]
        return {"curves": [{"kind": "fold", "points": points, "endings": ["range", "range"]}]}

    old = curve(50) | {"stable": True, "period": 2.0}
    assert changes(old, old | curve(17) | {"reason": None, "period": 2.0000001}) == []
    for change in (curve(50, 1.1), {"curves": []}, {"stable": 1}, {"period": 2.001}, {"period": None}):
        assert len(changes(old, old | change)) == 1
    assert changes(old, curve(50)) == [".stable is gone", ".period is gone"]
