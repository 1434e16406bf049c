import json

import pytest

from app.scenario import edited, from_model_text
from tests.support import own_models


def test_the_verdict_gives_the_cause_and_what_to_try(visit):
    said = json.dumps(visit(from_model_text(own_models.UNDAMPED)).settle().parts)
    assert "neither attracts nor repels" in said
    assert "had not settled" not in said


@pytest.mark.parametrize("changes", [{"tab": "map"}, {"options.view": "basins"}])
def test_a_map_says_why_its_cells_are_undetermined(visit, changes):
    page = visit(edited(from_model_text(own_models.UNDEFINED), changes)).settle()
    assert "Some cells are undetermined. The equations could not be followed" in json.dumps(page.parts)
