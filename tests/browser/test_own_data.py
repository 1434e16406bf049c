import struct

import pytest
from playwright.sync_api import expect

from engine.fishery.fitting import example_series, fit_state_space
from engine.fishery.fitting.transfer import fitted_stock
from tests.support.dashboard import PATIENCE_MS, dashboard

SERIES = example_series()
SECRET = "Merluza confidencial"


def spanish_spreadsheet():
    """A title, semicolons, decimal commas, a Windows code page, and an index named after its fleet."""
    rows = zip(SERIES.years, SERIES.catch, SERIES.indices[0], strict=False)
    lines = [SECRET, "", "Año;Captura (t);Palangre", *(";".join(map(str, row)) for row in rows)]
    content = "\r\n".join(lines).replace(".", ",").encode("cp1252")
    return {"name": "merluza.csv", "mimeType": "text/csv", "buffer": content}


def press(visitor, name):
    visitor.page.get_by_role("button", name=name, exact=True).click()
    visitor.settle()


@pytest.mark.sweep
def test_from_an_upload_to_a_comparison_of_policies(browser, server):
    found = fitted_stock(fit_state_space(SERIES))
    with dashboard(browser, server) as visitor:
        page = visitor.open(query="?model=gordon-schaefer&tab=data").page
        verdict = page.locator("#data-verdict")
        visitor.field("data-files").locator("input").set_input_files(spanish_spreadsheet())
        expect(verdict).to_contain_text("Choose a column with an abundance index", timeout=PATIENCE_MS)
        page.get_by_label("What Palangre holds").select_option("index")
        visitor.settle()
        expect(verdict).to_contain_text("The fit is sound")
        expect(verdict).to_contain_text("1,380 t a year")
        assert "Last year (2024)" in visitor.traces("fit-kobe")

        press(visitor, "See the checks")
        expect(page.locator("#data-checks")).to_contain_text("Mohn's rho is")
        assert "With every year" in visitor.traces("fit-peels")

        kept = b"".join(path.read_bytes() for path in server.directory.rglob("*") if path.is_file())
        assert b"SQLite format" in kept
        traces = (SECRET.encode(), b"merluza", b"Palangre", struct.pack("<d", SERIES.catch[7]))
        assert [trace for trace in traces if trace in kept] == []

        press(visitor, "Use this fishery")
        visitor.type("local.data.price", "2000").type("local.data.cost", "1500")
        press(visitor, "Open in Manage")
        scenario = visitor.scenario
        assert [scenario.parameters[name] for name in "rKqpc"] == [found.r, found.K, found.q, 2000, 1500]

        visitor.field("policy.tax").locator("input[type=checkbox]").click()
        visitor.settle().field("options.manage").get_by_label("Compare").click()
        visitor.settle().type("local.manage.name", "Taxed")
        press(visitor, "Pin")
        expect(page.locator("#manage-table")).to_contain_text("Status quo")
        expect(page.locator("#manage-table")).to_contain_text("Taxed")
        # The suggested tax moves open access to MEY, and so depends on the fit.
        stock_at_mey = (found.K + 1500 / (2000 * found.q)) / 2  # for a shape near Schaefer's
        effective = visitor.scenario.effective
        (tax,) = (effective.parameters[name] for name in effective.paths)
        assert tax == pytest.approx(2000 - 1500 / (found.q * stock_at_mey), rel=0.05)
        assert visitor.errors == []
