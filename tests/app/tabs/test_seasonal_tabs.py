"""The tabs, for a model with a period and for a fishery with a closed season."""

import inspect

import pytest

from app.scenario import edited, from_link, from_model_text, to_link
from app.tabs import explore, manage, tipping
from app.tabs.map import TAB as MAP
from engine.budget import Budget
from engine.errors import InputError
from engine.model import read_model
from engine.model.compiled import compiled
from tests.support.seasons import GROWTH, PRICE, one_state
from tests.support.visits import Visit

ONE_STATE = one_state("x*(1 - x) - h*(1 + cos(w*t))", '"2*pi/w"', roles='[fishery]\nstock = "x"', h=0.2, w=2)


class Patient(Visit):
    def __init__(self, tab, text, edits):
        super().__init__(tab)
        self.scenario = edited(from_model_text(text) if text else self.scenario, {"tab": tab.id, **edits})
        compiled(self.scenario.effective.model)

    def _run(self, name, function, *args, label="", seconds=0, wait=0, later=False, ignoring=(), **kwargs):
        if "budget" in inspect.signature(function).parameters:
            kwargs["budget"] = Budget(seconds or 30)
        return function(*args, **kwargs)

    def legend(self, figure):
        return {trace.get("name") for trace in self.figures[figure]["data"]}


def test_explore_shows_a_closed_season_as_it_is():
    visit = Patient(explore.TAB, "", {"policy.season.closed": 0.3}).draw()
    assert "Stable yearly cycle" in visit.legend("portrait")
    assert "4,071 to 4,512" in visit.shown("equilibria")


def test_the_diagram_has_the_range_within_the_year():
    edits = {"policy.season.closed": 0.3, "axes.tipping": {"name": "theta", "low": 0.1, "high": 0.6}}
    assert {"Stable yearly cycle", "Range within the year"} <= Patient(tipping.TAB, "", edits).draw().legend(
        "diagram"
    )


def test_a_link_carries_the_period():
    assert from_link(to_link(from_model_text(PRICE))).model == read_model(PRICE)


def test_a_value_that_breaks_the_period_is_refused():
    with pytest.raises(InputError, match="must repeat"):
        edited(from_model_text(one_state("x*(1 + cos(2*pi*n*t) - x)", n=2)), {"parameters.n": 2.5})


@pytest.mark.sweep
@pytest.mark.parametrize("text", [GROWTH, ONE_STATE], ids=["growth", "one-state"])
def test_every_view_draws(text):
    small = {"manage.risk.replicates": 20, "manage.years": 20}
    for view in ("outcome", "targets", "safety", "risk", "compare"):
        assert Patient(manage.TAB, text, small | {"options.manage": view}).draw().view.parts
    best = Patient(manage.TAB, text, small | {"options.manage": "optimal"}).draw()
    assert not best.figures and "warning" in best.shown("manage-notes")
    assert "sweep-portrait" in Patient(tipping.TAB, text, {"options.sweep": True}).draw().figures
    assert "map" in Patient(MAP, text, {}).draw().figures
    assert "portrait" in Patient(explore.TAB, text, {"options.view": "basins"}).draw().figures
