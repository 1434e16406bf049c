import re
from pathlib import Path

import plotly.graph_objects as go
import pytest

import bionomic.wording
import engine.fishery.fitting
import engine.tables
from app.language import speaking
from app.scenario import edited, from_link, to_link
from app.tabs.data import TAB
from app.wording.fitting import note_text
from bionomic.wording.state_space import concern_text
from engine.errors import InputError
from engine.fishery.fitting import Assumptions, Concern, example_series, fit_schaefer, fit_state_space
from engine.scenario.settings import Terms
from engine.tables import Note
from tests.support.visits import Visit, as_sent

SERIES = example_series()


def table(header="year,catch,cpue", index=SERIES.indices[0]):
    rows = zip(SERIES.years, SERIES.catch, index, strict=False)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def uploaded(text, **local):
    return Visit(TAB).draw(**local).act("data-files", [as_sent("mine.csv", text)])


def test_the_checks_are_a_click_further_in_and_need_no_new_fit():
    visit = uploaded(table())
    assert "The fit is sound" in visit.shown("data-verdict")
    assert "2024 is unclear" in visit.shown("data-verdict")  # it lies at the corner of the four quarters
    assert "stock in 1990 was estimated too" in visit.shown("data-verdict")
    assert set(visit.figures) == {"fit-stock", "fit-kobe", "fit-catch"}
    assert set(visit.draw(checking=True).figures) > {"fit-one-step", "fit-peels", "fit-hindcasts"}
    assert visit.shown("data-checks").count('"passed"') == 7
    assert visit.jobs == ["fit"]
    for figure in visit.figures.values():
        go.Figure(figure)


def test_what_the_user_knows_reaches_the_fit_and_a_gap_in_the_catches_is_told():
    lines = table().splitlines()
    visit = uploaded("\n".join(lines[:10] + lines[11:])).draw(
        growth="medium", depletion="unfished", shape="fox"
    )
    assert "As you stated, the stock in 1990 was taken to be 85 to 115%" in visit.shown("data-verdict")
    assert "No catch is given for 1999" in visit.shown("data-verdict")
    assert "0.2 to 0.8" in visit.shown("data-verdict")
    assert visit.act("data-use").scenario.parameters["n"] == 1.001
    assert "1999 is missing" in visit.draw(method="yearly").shown("data-verdict")


def test_a_fishery_arrives_in_manage_with_its_shape_noise_year_and_units_and_no_price():
    visit = uploaded(table("year,catch (boxes),cpue")).draw(using=True, name="hake").act("data-use")
    scenario, found = from_link(to_link(visit.scenario)), fit_state_space(SERIES, Assumptions()).estimates
    assert [scenario.parameters[name] for name in "rKn"] == [found.values[name] for name in "rKn"]
    assert (scenario.tab, set(scenario.parameters)) == ("manage", {*"rKqnE"})
    assert scenario.starts[0]["x"] == found.biomass.values[-1]
    assert scenario.sections.fit.names == ("r", "K", "q", "x", "n")
    assert (scenario.sections.manage.first_year, scenario.sections.manage.terms) == (
        2025,
        Terms("hake", "boxes"),
    )
    assert scenario.sections.manage.chance.noise == pytest.approx(found.values["process_noise"], rel=0.01)


def test_a_yearly_fit_is_drawn_once_and_then_held_by_the_browser():
    visit = uploaded(table(), method="yearly")
    assert "The fit is sound" in visit.shown("data-verdict")
    assert set(visit.draw(using=True, price="5").figures) == {
        "fit-stock",
        "fit-kobe",
        "fit-catch",
        "fit-residuals",
    }
    assert visit.jobs == ["fit"]
    for figure in visit.figures.values():
        go.Figure(figure)
    assert "but the data support an unfished start" in visit.draw(start="free").shown("data-verdict")


def test_an_unreliable_fit_shows_the_data_and_no_estimate():
    visit = uploaded(table(index=[1, 1.2] * 18)).draw(using=True)
    assert "Unreliable" in visit.shown("data-verdict")
    assert not re.search("MSY|Use this fishery", visit.shown("data-verdict") + visit.shown("data-use"))
    assert {name: len(figure["data"]) for name, figure in visit.figures.items()} == {
        "fit-catch": 1,
        "fit-index": 1,
    }
    with pytest.raises(InputError):
        visit.act("data-use")


def test_a_yearly_fit_arrives_in_manage_at_full_precision_and_survives_its_link():
    visit = (
        uploaded(table("year,catch (1000 t),cpue"), method="yearly")
        .draw(using=True, price="2")
        .act("data-use")
    )
    assert (visit.scenario.tab, set(visit.view.errors)) == ("data", {"local.data.cost"})
    assert "2500 or 2.5?" in visit.draw(price="2,500").view.errors["local.data.price"]
    visit.draw(price="2,5", cost="900")
    assert "Still assumed: price, cost of effort and fleet response" in visit.shown("data-use")
    scenario, found = from_link(to_link(visit.act("data-use").scenario)), fit_schaefer(SERIES).estimate
    assert [scenario.parameters[name] for name in "rKqpc"] == [found.r, 1000 * found.K, found.q[0], 2.5, 900]
    assert (scenario.tab, scenario.starts[0]["x"]) == ("manage", 1000 * found.biomass[-1])
    assert scenario.sections.fit.names == ("r", "K", "q", "x")
    assert len(scenario.sections.fit.factors) == 100


def test_the_warning_about_a_fit_goes_with_it():
    visit = uploaded(
        table(index=[each if k % 3 == 0 else "" for k, each in enumerate(SERIES.indices[0])])
    ).draw(price="2000", cost="900")
    assert "with care" in visit.shown("data-verdict")
    assert "with care" in visit.act("data-use").scenario.model.description


@pytest.mark.parametrize("fit", [[], {"names": ["z"], "factors": [[1]]}, {"names": ["r"], "factors": [[0]]}])
def test_damaged_uncertainty_is_refused(fit):
    with pytest.raises(InputError, match="damaged"):
        edited(Visit(TAB).scenario, {"fit": fit})


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_example_and_the_filled_template_are_read_in_either_language(language):
    with speaking(language):
        visit = Visit(TAB).act("data-example")
        assert visit.local["drawn"]["stock"]["r"] == pytest.approx(0.45, rel=0.1)
        (template,) = visit.act("data-download", "template").downloads.values()
        header, mark = template.decode().splitlines()[0], ";" if language == "es" else ","
        rows = zip(SERIES.years, SERIES.catch, SERIES.catch / SERIES.indices[0, :-1], strict=False)
        filled = [header, *(f"{year}{mark}{catch:.0f}{mark}{days:.0f}{mark}" for year, catch, days in rows)]
        assert uploaded("\n".join(filled)).local["drawn"]["stock"]["q"] == pytest.approx(2e-4, rel=0.1)


def test_a_heading_stays_text_in_the_plots():
    figure = uploaded(table("year,catch (<b>t),cpue <a href=x>")).figures["fit-stock"]
    assert "<" not in figure["data"][-1]["name"] + figure["layout"]["yaxis"]["title"]["text"]


def test_a_file_that_is_too_large_is_refused_and_the_data_stay():
    visit = uploaded(table())
    with pytest.raises(InputError, match=r"big\.xlsx is larger than 2 MB"):
        visit.act("data-files", [{"name": "big.xlsx", "size": 10**9}])
    assert "The fit is sound" in visit.draw().shown("data-verdict")


@pytest.mark.parametrize("junk", [7, "x", [[1, 2], None], {"question": 1}])
def test_junk_from_the_browser_counts_as_no_answer(junk):
    names = ("roles", "stock", "decimal", "start", "drawn", "using", "unit", "model")
    names += ("method", "shape", "growth", "depletion", "checking", "name", "currency")
    assert "The fit is sound" in uploaded(table()).draw(**dict.fromkeys(names, junk)).shown("data-verdict")


def test_every_reason_code_has_words():
    def codes(package, pattern):
        source = "".join(path.read_text("utf-8") for path in Path(package.__file__).parent.rglob("*.py"))
        return set(re.findall(pattern, source))

    values = dict.fromkeys(codes(bionomic.wording, r"\{(\w+)\}"), 1)
    concerns = codes(engine.fishery.fitting, r'(?:Concern\(|append\()"([a-z-]+)"') | codes(
        engine.fishery.fitting, r'"(\w+-(?:low|high))"'
    )
    notes = codes(engine.tables, r'(?:Note)?\("([a-z]+-[a-z-]+)", (?:\{|years)')
    assert len({concern_text(Concern(code, values=values)) for code in concerns}) == len(concerns) > 20
    assert len({note_text(Note(code, values)) for code in notes}) == len(notes) >= 10
