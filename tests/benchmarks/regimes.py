"""Regime maps of 129 x 129 cells beside the release's: the time, and the share of labels kept."""

import numpy as np

from engine.catalog import built_in
from engine.model.files import model_to_table
from engine.model.inputs import default_axis, preset_named
from tests.benchmarks.release import beside_release
from tests.benchmarks.timing import Row
from tests.support.cases import case

# Without axes, a model's own. The release has no words for the later roles, and a map needs none of them.
PLANES = (
    ("anchovy, boom and bust", built_in("competition"), "anchovy", None),
    (
        "anchovy, with chaos",
        built_in("competition"),
        "anchovy",
        (("q", 1e-5, 3e-3, True), ("alpha", 1e-5, 1e-4)),
    ),
    ("saturating catch", built_in("saturating"), None, None),
    ("schooling fish", built_in("cobb-douglas-scaled"), None, None),
    ("juvenile-adult", built_in("juvenile-adult"), "period-map", (("a", 0, 2), ("f2", 0.1, 5))),
    ("two fleets", built_in("two-fleets"), None, None),
    ("stiff reactor", case("reactor_no_cycle_branch"), None, (("Da", 0.02, 0.3), ("B", 5, 14))),
    ("Gordon-Schaefer", built_in("gordon-schaefer"), None, None),
)
_OLD_ROLES = ("stock", "effort", "competitor", "capacity")


def regime_map(table, values, axes):
    from engine.budget import Budget
    from engine.dynamics.regions import region_map
    from engine.model import Axis
    from engine.model.files import model_from_table

    model, (x, y) = model_from_table(table), (Axis(*axis) for axis in axes)
    region_map(model, values, x, y, grid=2)

    def work():
        found = region_map(model, values, x, y, budget=Budget(600))
        names = [str([(each.kind, each.absent) for each in regime.outcomes]) for regime in found.regimes]
        return [names[cell] for cell in found.cells.ravel()]

    return work


def _arguments(model, preset, axes):
    table = {
        key: value
        for key, value in model_to_table(model).items()
        if key in ("format", "name", "time", "states", "parameters", "definitions", "fishery")
    }
    if model.fishery:
        table["fishery"] = {role: table["fishery"][role] for role in _OLD_ROLES if role in table["fishery"]}
    values = dict(preset_named(model, preset).values) if preset else {}
    own = (default_axis(model, name) for name in model.sweep[:2])
    return table, values, axes or [(axis.name, axis.low, axis.high, axis.log) for axis in own]


def run():
    for name, *plane in PLANES:
        both, kept = beside_release(regime_map, *_arguments(*plane), repeats=1), ""
        if both.old:
            pairs = zip(both.old.result, both.new.result, strict=True)
            share = np.mean([old == new for old, new in pairs if "undetermined" not in old])
            kept = f"; {share:.2%} of its decided labels kept"
        yield Row(f"Regime map, {name}", f"{both}{kept}", "5 times, 99.5%")
