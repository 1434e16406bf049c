import json

from app.page.recent import recent_portrait
from app.scenario import edited, from_model_text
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
