from dataclasses import replace

import pytest

from app.figures.regimes import regime_fills
from app.figures.style import Style
from app.page.recent import recent_portrait
from app.scenario import edited, from_model_text, from_preset
from app.wording.long_run import described
from app.wording.names import Names
from app.wording.outcomes import regime_name
from bionomic.wording.terms import when
from engine.dynamics.regions import regime_at
from engine.dynamics.results import Fate, Outcome
from tests.support import own_models


def words(scenario, portrait=None):
    regime = None if portrait else regime_at(scenario.model, scenario.parameters)
    names = Names(scenario.model, scenario.preset)
    said = described(portrait or recent_portrait(scenario), regime, names, scenario.threshold)
    return " ".join((said.headline, *said.details)).replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("source", "preset", "changes", "expected"),
    [
        ("competition", "anchovy", {}, "settles slowly at 186 t of anchovy and 619 days of effort"),
        ("competition", "anchovy", {}, "Another start can end differently: boom and bust"),
        (
            "competition",
            "anchovy-above-hopf",
            {},
            "The stock collapses. That happens later than the time span",
        ),
        ("competition", "anchovy-boom-and-bust", {}, "depends on the start. Start 1: boom and bust, but the"),
        ("competition", "anchovy", {"starts.0.E": 0}, "That state is unstable"),
        ("saturating-scaled", "limit-cycle", {}, "rises and falls for ever, every 54 time units"),
        ("saturating-scaled", "fleet-leaves", {}, "The fleet leaves"),
        ("saturating-scaled", "limit-cycle", {"threshold": 0.05}, "The stock collapses."),
        ("cobb-douglas-scaled", "collapse", {}, "It is gone entirely after"),
        ("juvenile-adult", "cycles", {}, "every 5 years"),
        ("juvenile-adult", "chaos", {}, "is chaotic"),
        ("pitchfork", None, {}, "x = 0.707"),
        ("pitchfork", None, {}, "a different steady state"),
    ],
)
def test_the_description_says_where_the_model_leads(source, preset, changes, expected):
    assert expected in words(edited(from_preset(source, preset), changes))


def test_a_chaotic_flow_and_a_runaway_are_called_so():
    assert words(from_model_text(own_models.LORENZ)).startswith("The system is chaotic.")
    assert words(from_model_text(own_models.BLOW_UP)).startswith("The system runs away")


def test_an_undetermined_start_is_not_taken_for_a_second_outcome():
    scenario = from_preset("saturating-scaled", "steady")
    portrait = recent_portrait(scenario)
    doubtful = replace(portrait, fates=(portrait.fates[0], Fate(Outcome("undetermined"))))
    assert words(scenario, doubtful).startswith("The outcome could not be determined for every start.")


def test_regimes_have_words_and_colours_of_their_own():
    names = Names(from_preset("competition").model)
    steady, cycles = Outcome("steady"), Outcome("cycles")
    assert regime_name((cycles, steady), names) == "Steady fishery or boom and bust, depending on the start"
    regimes = [(Outcome("fleet-leaves", absent),) for absent in (("y", "E"), ("E",))] + [(steady,), (cycles,)]
    assert len({regime_name(regime, names) for regime in regimes}) == 4
    fills = regime_fills(regimes, names.model, Style())
    assert len(set(fills)) == 4
    assert regime_fills([(steady,)], names.model, Style()) == fills[2:3]


def test_two_steady_states_are_told_apart_by_who_is_left():
    model = from_preset("competition").model
    names = Names(replace(model, fishery=None))
    both = regime_name((Outcome("steady"), Outcome("excluded", ("y",))), names)
    y = names.phrase("y")
    assert both == f"Steady state (with {y}) or steady state (no {y}), depending on the start"


@pytest.mark.parametrize(
    ("source", "time", "expected"),
    [
        ("saturating-scaled", 0.4, "before time 1"),
        ("saturating-scaled", 12.0, "at time 12"),
        ("gordon-schaefer", 0.4, "in year 0"),
    ],
)
def test_a_moment_is_not_rounded_down_to_a_time_before_it(source, time, expected):
    assert when(time, from_preset(source).model, None) == expected
