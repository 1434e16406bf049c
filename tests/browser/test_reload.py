"""Nothing typed is lost in a reload, and all of it can be forgotten."""

from playwright.sync_api import expect

from tests.support.dashboard import dashboard
from tests.support.tables import lines

EQUATION = "local.model.draft.states.0.equation"
STORED = "/bream|x.77/.test(JSON.stringify({...sessionStorage}))"


def reloaded(visitor):
    visitor.page.reload()
    return visitor.settle()


def upload(visitor, **files):
    sent = [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in files.items()]
    visitor.field("data-files").locator("input").set_input_files(sent)
    for name in files:
        visitor.page.get_by_role("button", name=f"Remove {name}").wait_for()
    visitor.settle()


def test_a_draft_and_a_table_outlast_a_reload_until_they_are_forgotten(browser, server):
    with dashboard(browser, server) as visitor:
        page = visitor.open(query="?model=gordon-schaefer&tab=data").page
        upload(visitor, bream=lines("year,catch,Palangre", "{y},{c},{i}"))
        expect(reloaded(visitor).page.locator("#data-verdict")).to_contain_text("Palangre")

        box = visitor.tab("model").field(EQUATION).locator("input")
        original = box.input_value()
        box.fill("x*(1 - x/77")  # with the cursor still in the box
        reloaded(visitor)
        expect(box).to_have_value("x*(1 - x/77")
        expect(visitor.field(EQUATION)).to_contain_text("never closed")

        lasting = page.evaluate("JSON.stringify([{...localStorage}, document.cookie, location.href])")
        assert "bream" not in lasting and "x/77" not in lasting

        visitor.press("Discard the draft").settle()
        expect(box).to_have_value(original)
        expect(visitor.tab("data").page.locator("#data-files")).to_contain_text("bream")
        assert page.evaluate(STORED)
        visitor.press("Start again").settle()
        page.wait_for_function(f"() => !{STORED}")

        page.evaluate("Storage.prototype.setItem = () => { throw new Error('full') }; 0")
        upload(visitor, large=lines("year,catch", "{y},{c}"))
        expect(page.locator("#data-files")).to_contain_text("a reload would lose them")
        assert visitor.errors == []
