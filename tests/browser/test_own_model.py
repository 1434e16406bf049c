import csv
import math

from playwright.sync_api import expect

from tests.support.dashboard import dashboard

EQUATION = "local.model.draft.states.0.equation"


def test_from_typing_a_model_to_its_diagram_in_a_second_browser(browser, server):
    with dashboard(browser, server) as teacher:
        page = teacher.open(query="?model=gordon-schaefer&tab=model").page
        teacher.choose("local.model.start", "blank").type(EQUATION, "x*(1 - x/7 - H")
        expect(teacher.field(EQUATION)).to_contain_text("never closed")
        expect(page.locator(".mistake mark")).to_have_text("(")
        expect(teacher.field(EQUATION).locator("input")).to_have_value("x*(1 - x/7 - H")

        teacher.type(EQUATION, "x*(1 - x/7) - H").type("local.model.draft.states.0.start", "6")
        page.get_by_role("button", name="Add H as a parameter").click()
        teacher.settle().type("local.model.draft.model.0.name", "<b>Quota</b>")
        expect(page.locator("#model-equations svg")).to_be_visible(timeout=60_000)
        page.get_by_role("button", name="Use this model").click()
        assert teacher.settle().traces("series")
        link = teacher.tab("tipping").page.url
        assert teacher.errors == []

    with dashboard(browser, server) as student:
        student.page.goto(link)
        student.settle()
        expect(student.field("model").locator("option:checked")).to_have_text("<b>Quota</b>")
        student.page.locator("#plot-diagram").get_by_role("button", name="Export").click()
        with student.page.expect_download() as download:
            student.page.get_by_role("button", name="Data (CSV)").click()
        with open(download.value.path(), encoding="utf-8-sig") as file:
            rows = list(csv.reader(file))
        # The fold is at the largest sustainable catch, K/4, with the stock at K/2.
        assert any(_holds(row, 1.75) and _holds(row, 3.5) for row in rows)
        assert student.errors == []


def _holds(row, value):
    return any(cell[:1].isdigit() and math.isclose(float(cell), value, rel_tol=1e-7) for cell in row)


def test_the_typeset_equations_follow_an_opened_file(browser, server):
    with dashboard(browser, server) as visitor:
        page = visitor.open(query="?model=competition&tab=model").page
        rows = page.locator("#model-equations [data-mml-node=mtr]")
        expect(rows).to_have_count(3, timeout=60_000)
        file = {"name": "two.ode", "mimeType": "text/plain", "buffer": b"x[1..2]'=1-[j]*x[j]"}
        page.locator("input[type=file]").last.set_input_files(file)
        expect(rows).to_have_count(2, timeout=60_000)
        assert visitor.errors == []
