"""The Best path view without a browser: what it says, and that it compares like with like."""

import dataclasses
from functools import cache

import plotly.graph_objects as go
import pytest

from app.scenario import edited
from app.tabs.manage import TAB
from app.wording.optimal import share_text
from engine.catalog import built_in
from engine.fishery.exploitation import optimal_path
from engine.fishery.optimal.yardstick import Worth, worth
from engine.fishery.policy import MOST_YEARS
from engine.fishery.projection import project
from engine.fishery.schedule import Case
from tests.support.visits import Visit


class Planner(Visit):
    def __init__(self, source="gordon-schaefer", **edits):
        super().__init__(TAB, source)
        self.scenario = edited(self.scenario, {"options.manage": "optimal"} | edits)
        self.draw()

    def _run(self, name, function, *args, later=False, **kwargs):
        return super()._run(name, function, *args, later=later and function is not optimal_path, **kwargs)


@cache
def held_at_its_limit(discount):
    return optimal_path(built_in("gause"), {}, {}, max_effort=50, discount=discount)


@pytest.mark.parametrize("discount", [0.005, 0.3])
def test_a_policy_that_is_the_optimum_gets_all_of_its_value(discount):
    path = held_at_its_limit(discount)
    found = worth(project(Case(built_in("gause"), {"E": 50}, {}), MOST_YEARS, discount), path)
    assert found.value == pytest.approx(path.present_value, rel=1e-4)


def test_a_share_that_is_in_doubt_or_above_the_whole_says_so():
    path = dataclasses.replace(held_at_its_limit(0.3), present_value=100.0)
    assert "between 40% and 60%" in share_text("It", Worth(None, 50, 40, 60), path)
    assert "not the best of all paths" in share_text("It", Worth(None, 120, 120, 120), path)
    assert "earns nothing" in share_text("It", Worth(None, -1e-9, -1e-9, -1e-9), path)
    assert "loses money" in share_text("It", Worth(None, -1, -1, -1), path)


def test_the_view_words_the_path_and_leaves_the_same_pressures_out_of_every_line():
    taxed = {"policy.tax": {"tax": 800}, "manage.first_year": 2030}
    plain, pressed = Planner(**taxed), Planner(**taxed, **{"policy.creep": {"creep": 0.05}})
    assert all(words in plain.shown("manage-lead") for words in ("6,282", "Your policy gets", "Open access"))
    assert pressed.shown("manage-lead") == plain.shown("manage-lead")
    assert "Catchability creep" in pressed.shown("manage-notes")
    assert "strategic guidance" in plain.shown("manage-below")
    assert plain.figures["optimal-fishing"]["layout"]["xaxis"]["range"] == [2030, 2080]
    for figure in plain.figures.values():
        go.Figure(figure)


def test_a_lasting_pressure_counts_and_a_low_stock_is_warned_of():
    visit = Planner(**{"policy.cost": {"cost_change": -0.99}, "manage.discount": 0.5})
    assert "Left out" not in visit.shown("manage-notes")
    assert "below its limit" in visit.shown("manage-notes")


@pytest.mark.parametrize(
    ("edits", "cause"),
    [({"options.floor": 20_000}, "above the floor"), ({"options.max_effort": -1}, "cannot be negative")],
)
def test_without_an_answer_there_is_a_reason_and_no_number(edits, cause):
    visit = Planner(**edits)
    assert cause in visit.shown("manage-notes") and "options.floor" in visit.shown("manage-controls")
    assert not visit.figures and visit.shown("manage-lead") == "null"
