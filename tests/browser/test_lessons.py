"""Every step of every lesson, as a student takes it."""

import re

import pytest

from app.language import _, exact, model_text, speaking
from app.lessons import LESSONS, lesson_named
from tests.support.dashboard import PHONE, dashboard
from tests.support.lesson_answers import ANSWERS


def predict(d, step, answer, rightly):
    if step.estimate:
        box = d.field("lesson.answer").locator("input")
        box.fill(exact(round(answer * (1.01 if rightly else 1.3))))
        box.press("Enter")
    else:
        right = [choice.text for choice in step.choices].index(answer)
        d.field("lesson.answer").locator("input").nth(right if rightly else right - 1).check()


@pytest.mark.sweep
@pytest.mark.parametrize("language", ["es", "en"])
def test_every_step_of_every_lesson(browser, server, language):
    """Each step is answered rightly in one language and wrongly in the other."""
    with dashboard(browser, server, locale=language) as d, speaking(language):
        d.open(query="?model=gordon-schaefer&tab=learn")
        panel = d.page.locator(".lesson")
        for id in LESSONS:
            order, steps = list(LESSONS).index(id) + 1, lesson_named(id).steps
            d.press(_("Start lesson {number}", number=order))
            for place, (step, answer) in enumerate(zip(steps, ANSWERS[id], strict=True), 1):
                panel.get_by_role("heading", name=model_text(step.title), exact=True).wait_for()
                rightly = place % 2 == (language == "en")
                predict(d, step, answer, rightly)
                for path in step.controls:
                    panel.locator(f"[data-path='{path}']").wait_for()
                d.press(_("Check my answer"))
                mark = panel.locator(".lesson-mark strong, .note-warning, .job:not(.job-running)").first
                assert mark.inner_text() == (_("Right.") if rightly else _("Not quite.")), (id, place)
                assert not re.search(r"[…{}\[\]]", panel.inner_text()), (id, place)
                d.page.locator(".plot:not(.stale) .main-svg").first.wait_for()
                assert d.page.locator(".notice").count() == 0
                scenario = d.scenario
                assert (scenario.source, scenario.tab) == (
                    step.model,
                    step.change.get("tab", step.scene.get("tab", "explore")),
                )
                d.press(_("Next step") if place < len(steps) else _("Finish the lesson"))
        assert d.errors == []


def test_a_step_opens_by_its_link_on_a_phone_and_is_taken_by_keyboard(browser, server):
    with dashboard(browser, server, PHONE) as d:
        d.open(query="?lesson=open-access&step=2&lang=en")
        link = d.page.get_by_role("link", name="Link to this step").get_attribute("href")
        assert link == f"{d.url}?lesson=open-access&step=2&lang=en"
        keys = d.page.keyboard
        d.page.get_by_label("It rises").focus()
        keys.press("ArrowUp")
        d.settle()
        d.page.get_by_role("button", name="Show me").press("Enter")
        assert d.settle().scenario.parameters["q"] == 4e-4
        d.page.get_by_role("button", name="Check my answer").press("Enter")
        d.page.wait_for_function("() => document.activeElement.matches('#lesson-result *')")
        assert "Right. It falls." in d.page.locator(":focus").inner_text()
        keys.press("Tab")
        keys.press("Enter")
        d.page.wait_for_function("() => document.activeElement.textContent === 'The largest catch'")
        d.page.reload()
        assert d.settle().scenario.to_json()["lesson"] == {"id": "open-access", "step": 3}


def test_a_legend_stays_above_its_plot_when_leaving_a_lesson_widens_it(browser, server):
    with dashboard(browser, server) as d:
        d.open(query="?lesson=open-access").page.get_by_label("All parameters").check()
        d.page.wait_for_function(
            "node => node._fullLayout.width < 400", arg=d.canvas("portrait").element_handle()
        )
        d.settle().press("Leave the lesson").settle()
        d.page.wait_for_function(
            """node => {
                const legend = node.querySelector(".legend").getBoundingClientRect();
                const { width, _size } = node._fullLayout;
                return width > 500 && legend.bottom - node.getBoundingClientRect().top <= _size.t + 1;
            }""",
            arg=d.canvas("portrait").element_handle(),
        )
