import math

import pytest

import bionomic
from engine.continuation.cycle_diagram import cycle_diagram
from engine.model import Axis
from tests.support.cases import FOLDER, case
from tests.support.systems import LOGISTIC, system


def doublings(found):
    return {p.period: p.parameters["r"] for p in found.bifurcations if p.kind == "period-doubling"}


def test_the_logistic_map_doubles_and_has_a_window_of_period_three():
    found = cycle_diagram(LOGISTIC, {}, Axis("r", 2.5, 4))
    expected = [1 + math.sqrt(6), 3.544090360, 3.564407266, 3.568759420]
    assert [doublings(found)[period] for period in (4, 8, 16, 32)] == pytest.approx(expected, abs=1e-8)
    (fold,) = (point for point in found.bifurcations if point.kind == "fold-of-cycles")
    assert (fold.period, fold.parameters["r"]) == (3, pytest.approx(1 + math.sqrt(8), abs=1e-8))
    two = found.branches[0]
    assert (two.stable == (two.values < expected[0] - 1e-6)).all()
    assert [c.multipliers[0] for c in two.cycles] == pytest.approx(4 + 2 * two.values - two.values**2)
    assert not found.partial


def test_the_command_follows_a_maps_cycles():
    found = bionomic.branches(FOLDER / "ricker_cycles_ignored.toml", vary={"r": (1.5, 2.7)}, cycles=True)
    assert [doublings(found)[period] for period in (2, 4, 8)] == pytest.approx([2, 2.526, 2.656], abs=5e-4)
    assert "up to period 16" in repr(found)


def test_a_doubled_cycle_leads_back_to_the_fold_that_opens_its_window():
    found = cycle_diagram(case("ricker_cycles_ignored"), {}, Axis("r", 1.5, 3.2))
    folds = [(p.period, p.parameters["r"]) for p in found.bifurcations if p.kind == "fold-of-cycles"]
    assert (3, pytest.approx(3.1024, abs=1e-4)) in folds
    values = [round(point.parameters["r"], 6) for point in found.bifurcations]
    assert len(values) == len(set(values))


def test_a_doubling_that_is_undone_is_followed_once():
    model = system({"x": "x*exp(r*(1 - x)) + 0.06"}, {"r": 2}, "discrete", (0, 5))
    found = cycle_diagram(model, {}, Axis("r", 1.5, 5))
    assert [(branch.cycles[0].period, branch.stops[1]) for branch in found.branches] == [
        (2, "range"),
        (4, "meets-branch"),
        (8, "meets-branch"),
    ]


def test_a_species_that_dies_out_makes_no_second_branch():
    equations = {"x": "x*exp(r*(1 - x - 0.5*y))", "y": "y*exp(1.5*(1 - y - 1.1*x))"}
    found = cycle_diagram(system(equations, {"r": 2}, "discrete", (0, 3)), {}, Axis("r", 1.5, 2.6))
    assert [branch.cycles[0].period for branch in found.branches] == [2, 4]
