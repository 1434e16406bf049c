import pytest

from app.language import speaking
from app.scenario import edited, from_preset
from app.tabs.model import TAB
from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model import read_model, write_model
from tests.support.visits import Visit, as_sent

EQUATION = "local.model.draft.states.0.equation"


def typed(visit, text):
    visit.local["draft"]["states"][0]["equation"] = text
    return visit.draw()


@pytest.mark.parametrize("name", CATALOG)
def test_any_built_in_model_is_a_start_with_the_same_dynamics(name):
    used, original = Visit(TAB).draw().act("model-start", name).act("model-use").scenario, from_preset(name)
    assert (used.source, used.model.fingerprint) == ("", original.model.fingerprint)
    assert (used.parameters, used.starts[0]) == (original.parameters, original.starts[0])
    assert not used.model.notes + used.model.remarks + used.model.presets


def test_the_form_follows_the_scenario_until_something_is_typed():
    visit = Visit(TAB).draw()
    visit.scenario = edited(visit.scenario, {"parameters.r": 0.125})
    assert visit.draw().local["draft"]["parameters"][0]["value"] == "0.125"
    typed(visit, "r*x*(1 - x/K").scenario = from_preset("hopf")
    assert visit.draw().local["draft"]["states"][0]["equation"] == "r*x*(1 - x/K"
    assert "never closed" in visit.view.errors[EQUATION]


def test_the_numbers_in_the_form_keep_their_meaning_when_the_language_changes():
    visit, box = Visit(TAB), "local.model.draft.parameters.1.value"
    visit.scenario = edited(visit.scenario, {"parameters.r": 1.234})
    visit.draw()
    with speaking("es"):
        assert visit.draw().local["draft"]["parameters"][0]["value"] == "1,234"
        assert (visit.view.errors, visit.act("model-use").scenario.source) == ({}, "gordon-schaefer")
        visit.local["draft"]["parameters"][1]["value"] = "20.000"
        assert "significa 20000 o 20?" in visit.draw().view.errors[box]
    assert "mean 20000 or 20?" in visit.draw().view.errors[box]
    visit.local["draft"]["parameters"][1]["value"] = "20 000"
    used = visit.act("model-use").scenario.parameters
    assert (used["r"], used["K"]) == (1.234, 20000)


@pytest.mark.parametrize("action", ["model-use", "model-download", "model-mode"])
def test_an_unfinished_model_goes_nowhere_and_stays_as_typed(action):
    visit = typed(Visit(TAB).draw(), "9**9**9")
    with pytest.raises(InputError, match="not complete"):
        visit.act(action, "text")
    assert visit.draw().local["draft"]["states"][0]["equation"] == "9**9**9"


def test_rows_are_added_and_removed():
    visit = typed(Visit(TAB).draw().act("model-start", "blank"), "a - b*x")
    assert "Add a and b as parameters" in visit.shown("model-editor")
    visit.act("model-add", ["parameters", "a", "spare", "b"]).act("model-remove", ["parameters", 1])
    assert visit.act("model-use").scenario.parameters == {"a": 1, "b": 1}
    with pytest.raises(InputError, match="at most 8"):
        visit.act("model-add", ["states", *"abcdefgh"])


def test_a_model_file_comes_back_as_it_was_opened_even_by_way_of_the_text_box():
    model = built_in("competition")
    visit = Visit(TAB).act("model-open", as_sent("a.toml", write_model(model).encode("utf-16")))
    assert (visit.scenario.model, visit.scenario.tab) == (model, "model")
    visit.act("model-mode", "text").act("model-mode", "form").act("model-download", "toml")
    assert [read_model(content) for content in visit.downloads.values()] == [model]


def test_an_ode_file_with_an_unsupported_line_opens_as_text_to_be_mended():
    text = "par a=1\nx'=a-x\nwiener w\naux y=2*x\n"
    visit = Visit(TAB).act("model-open", as_sent("noisy.ode", text))
    assert (visit.scenario.source, visit.local["text"]) == ("gordon-schaefer", text)
    assert visit.view.errors["local.model.text"].startswith("Line 3 (wiener w)")
    assert "3 (aux y=2*x)" in visit.draw(text=text.replace("wiener w\n", "")).shown("model-status")
    assert visit.act("model-use").scenario.parameters == {"a": 1}
    assert b"x'=a-x" in visit.act("model-download", "ode").downloads["xppaut-model.ode"]
