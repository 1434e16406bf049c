import dataclasses
import math
import re
from functools import cache

import pytest

from app.figures.orbits import skips_turns
from app.language import speaking
from app.lessons import LESSONS, lesson_named
from app.page import View
from app.scenario import edited, from_link, from_preset, to_link
from app.shell import verdict
from app.tabs.learn.marking import TERM, results_of, scene_of
from app.tabs.learn.teacher import teachers_page
from app.wording.glossary import TERMS
from engine.budget import Budget
from engine.dynamics.trajectories import simulate
from engine.errors import InputError
from engine.experiments import Readings, measure
from tests.support.lesson_answers import ANSWERS

STEPS = [(id, place) for id in LESSONS for place in range(1, len(lesson_named(id).steps) + 1)]


@cache
def measured(id, place):
    return results_of(id, place, lambda _, *question: measure(*question, budget=Budget(600)))


@pytest.mark.parametrize(("id", "place"), STEPS)
def test_the_engine_bears_out_each_step(id, place):
    results, expected = measured(id, place), ANSWERS[id][place - 1]
    step = results.step
    assert step.claims and [claim for claim in step.claims if not results.holds(claim)] == []
    if step.estimate:
        assert results.answer == pytest.approx(expected, rel=1e-7)
    else:
        assert step.choices[results.answer].text == expected
    for text in (step.text, step.question, step.task, step.explanation, *(c.text for c in step.choices)):
        assert not re.search(r"[…{}\[\]]|(?<!\S)–(?!\S)", results.plain(text)), "a gap is empty"
        assert {key for _, key in TERM.findall(text)} <= TERMS.keys()
    assert results.changed != results.scene


@pytest.mark.parametrize("id", LESSONS)
def test_a_teachers_page_plans_45_minutes_and_answers_every_step(id):
    lesson = lesson_named(id)
    results = [measured(id, place) for place in range(1, len(lesson.steps) + 1)]
    with speaking("es"):
        page = teachers_page(lesson, results, "http://school.example/").decode()
    assert "Plan para 45 minutos" in page and '<html lang="es">' in page
    assert (
        page.count("<strong>Respuesta.</strong>")
        == page.count(f">http://school.example/?lesson={id}&amp;")
        == len(ANSWERS[id])
    )


def test_the_answer_follows_the_engine_and_is_withheld_when_the_engine_disagrees_with_the_words():
    real = measured("open-access", 2)
    richer = dataclasses.replace(real, facts={**real.facts, "landed_after": 2000.0})
    assert real.step.choices[richer.answer].text == "It rises"
    for spoiled in ({"stock_after": 9000.0}, {"landed_after": math.nan}):
        assert dataclasses.replace(real, facts={**real.facts, **spoiled}).answer is None


def test_a_search_that_was_cut_short_answers_nothing():
    found = results_of(
        "bifurcations", 1, lambda *_: Readings(measured("bifurcations", 1).facts, partial=True)
    )
    assert found.answer is None and not found.is_right(0)


def test_an_estimate_is_right_only_within_its_tolerance():
    results = measured("competition", 2)
    assert [results.is_right(days) for days in (1700, 1720, 1880, 1900)] == [False, True, True, False]


def test_a_link_holds_the_step_and_the_prediction_and_a_lesson_outlasts_a_change_of_model():
    scenario = edited(scene_of("stages", 3), {"lesson.answer": 2})
    held = {"id": "stages", "step": 3, "answer": 2, "checked": False}
    assert from_link(to_link(scenario)).to_json()["lesson"] == held
    assert from_preset("gause", keeping=scenario).to_json()["lesson"] == held


@pytest.mark.parametrize(
    "lesson",
    [
        "stages",
        {"id": "../schema"},
        {"id": "stages", "step": 0},
        {"id": "stages", "step": 7},
        {"id": "stages", "step": True},
        {"id": "stages", "answer": 3},
        {"id": "stages", "answer": 0.5},
        {"id": "competition", "step": 2, "answer": "1800"},
        {"id": "competition", "step": 2, "answer": math.inf},
    ],
)
def test_a_damaged_place_in_a_lesson_is_refused(lesson):
    with pytest.raises(InputError):
        edited(from_preset("gause"), {"lesson": lesson})


def test_an_address_opens_a_step_or_says_what_is_wrong_with_it(visit):
    page = visit(from_preset("gause"))
    page.ask({"action": "query", "value": {"lesson": "competition", "step": "9"}})
    assert "1 to 5" in page.reply["rejected"][""] and "lesson" not in page.held
    page.ask({"action": "query", "value": {"lesson": "competition", "step": "2"}}, {"action": "lesson-check"})
    assert page.scenario == scene_of("competition", 2)
    assert page.reply["rejected"][""] == "Make a prediction first."


def test_the_banner_gives_no_answer_away_and_judges_only_where_the_lesson_is_about_risk(monkeypatch):
    monkeypatch.setattr(verdict, "_judgement", lambda *_: "judged")

    def banner(scenario):
        verdict.PANEL.draw(view := View(scenario))
        return str(view.parts["put:verdict-text"])

    largest_catch = scene_of("open-access", 3)
    assert "settles at 3,000" in banner(largest_catch) and "5,000" not in banner(largest_catch)
    assert "collapse" not in banner(scene_of("schooling", 1))
    assert banner(scene_of("choosing-a-policy", 3)) == "judged"
    assert banner(edited(largest_catch, {"tab": "manage", "policy.quota.quota": 900})) == "judged"
    assert "Choose a lesson." in banner(edited(from_preset("gause"), {"tab": "learn"}))


def test_a_run_of_a_thousand_turns_is_not_drawn_as_chords_across_its_loop():
    scene = scene_of("slow-spiral", 2)
    short, long = (simulate(scene.model, scene.parameters, scene.starts[0], span) for span in (200, 8000))
    assert skips_turns(long) and not skips_turns(short)


def test_the_teachers_page_speaks_the_browsers_language(web):
    response = web.get("/teacher/bifurcations", headers={"Accept-Language": "es-CL, en;q=0.5"})
    assert "Cuatro puntos críticos" in response.text
    assert web.get("/teacher/nothing").status_code == 404


def test_a_qr_code_is_made_only_of_what_can_be_scanned(web):
    def ask(address):
        return web.post("/_qr", json={"address": address})

    assert ask("http://school.example/#v1.abc").json["picture"].startswith("data:image/svg+xml")
    assert ask("x" * 5000).json == {"picture": None}
    assert ask(["x"]).status_code == 400
