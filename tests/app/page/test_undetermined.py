import json

import bionomic
from app.page.recent import recent_portrait
from app.scenario import edited, from_model_text
from app.wording.dynamics import run_warnings
from app.wording.long_run import described
from app.wording.names import Names
from tests.support import own_models


def test_the_verdict_gives_the_cause_and_what_to_try():
    scenario = from_model_text(own_models.UNDAMPED)
    (said,) = described(recent_portrait(scenario), None, Names(scenario.model), scenario.threshold).details
    assert "neither attracts nor repels" in said
    assert "had not settled" not in said


def test_a_basin_map_says_why_its_cells_are_undetermined(visit):
    page = visit(edited(from_model_text(own_models.UNDEFINED), {"options.view": "basins"})).settle()
    assert "Some cells are undetermined. The equations could not be followed" in json.dumps(page.parts)


SWAMPED = """
format = 1
name = "Swamped"
time = "continuous"
horizon = 100
states.x = { equation = "atan(x + a) - atan(a) - 2*x", start = 1, range = [0, 2] }
parameters.a.value = 1
"""


def test_a_run_that_lost_its_accuracy_says_so_on_the_page_and_in_the_command(tmp_path):
    scenario = from_model_text(SWAMPED)
    (said,) = run_warnings(recent_portrait(scenario).trajectories, Names(scenario.model))
    assert "may be wrong from where it has almost no" in said
    (path := tmp_path / "swamped.toml").write_text(SWAMPED)
    run = bionomic.simulate(path)
    assert (run.inaccurate, "may be wrong from where it has almost no x" in repr(run)) == (("x",), True)
