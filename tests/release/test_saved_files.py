"""Links, scenario files and model files that the release saved open whole."""

import base64
import json
import zlib
from dataclasses import asdict

import pytest

from app.scenario import TAB_IDS, from_link, to_link
from app.scenario.files import read_scenario_file
from app.tabs import TABS
from engine.model import read_model, write_model
from engine.model.compiled import compiled
from engine.model.sources import read_any_model
from tests.release.frozen import FOLDER, frozen, losses
from tests.support.visits import Visit

LINKS, MODELS = frozen("links.json"), frozen("models.json")


def stored_in(link):
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(link.removeprefix("v1.") + "==")))


def test_there_is_a_link_to_every_tab():
    assert {stored_in(link)["tab"] for link in LINKS.values()} == set(TAB_IDS)


@pytest.mark.parametrize("name", LINKS)
def test_a_link_opens_whole_and_its_tab_draws(name):
    scenario = from_link(f"https://fish.example/#{LINKS[name]}")
    assert list(losses(stored_in(LINKS[name]), scenario.to_json())) == []
    visit = Visit(TABS[TAB_IDS.index(scenario.tab)])
    visit.scenario = scenario
    compiled(scenario.effective.model)
    view = visit.draw().view
    assert visit.tab.layout(view)
    assert not view.errors
    assert view.parts or scenario.tab == "learn"  # the list of lessons is all layout


@pytest.mark.parametrize("name", ["policies", "pins", "risk-of-a-fit", "safety-own-model"])
def test_a_scenario_file_opens_whole_and_as_its_link_does(name):
    stored = frozen(f"scenarios/{name}.json")
    del stored["kind"], stored["version"]
    scenario = read_scenario_file(name, (FOLDER / "scenarios" / f"{name}.json").read_bytes())
    assert list(losses(stored, scenario.to_json())) == []
    assert to_link(scenario) == to_link(from_link(LINKS[f"manage-{name}"]))


@pytest.mark.parametrize("name", MODELS)
def test_a_model_file_opens_whole_and_can_be_saved_again(name):
    path = FOLDER / "models" / name
    model = read_any_model(path.read_bytes(), path.stem).model
    assert list(losses(MODELS[name], asdict(model))) == []
    assert read_model(write_model(model)) == model
