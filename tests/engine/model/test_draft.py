from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model import read_model, write_model
from engine.model.draft import BLANK, check_draft, draft_of, read_draft
from engine.model.ode import write_ode
from engine.model.sources import read_any_model

BASE = built_in("gordon-schaefer")


def changed(*edits, base=BASE):
    draft = draft_of(base)
    for section, row, key, text in edits:
        draft[section][row][key] = text
    return check_draft(draft, base)


@pytest.mark.parametrize("name", CATALOG)
def test_the_form_loses_nothing(name):
    assert changed(base=built_in(name)).model == built_in(name)


def test_every_mistake_is_reported_in_its_own_box():
    checked = changed(
        ("states", 0, "equation", "r*x*(1 - x/K) - h*g"),
        ("states", 1, "equation", "b(p - c)"),
        ("parameters", 2, "value", "lots"),
    )
    assert checked.model is None
    assert {place: error.position for place, error in checked.mistakes.items()} == {
        ("states", 0, "equation"): 16,
        ("states", 1, "equation"): 1,
        ("parameters", 2, "value"): None,
    }
    assert checked.unknown == ["h", "g"]


def test_the_time_and_eulers_number_are_not_offered_as_parameters():
    assert changed(("states", 0, "equation", "h*e^(-x)*sin(t)")).unknown == ["h"]
    assert changed(("states", 0, "equation", "e*x")).unknown == ["e"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("parameters", 0, "value", "-1"), "above 0"),
        (("states", 1, "low", "9000"), "lower to a higher"),
        (("states", 0, "equation", "(x^20)^20"), "exponent"),
        (("states", 0, "label", "a" * 3000), "at most 2000"),
        (("fishery", 0, "price", "P"), "Did you mean p"),
        (("fishery", 0, "stock", ""), "which state is the stock"),
        (("model", 0, "horizon", "0"), "time span"),
    ],
)
def test_a_rule_of_the_file_format_is_reported_at_its_box(edit, message):
    ((place, error),) = changed(edit).mistakes.items()
    assert place == edit[:3]
    assert message in str(error)


def test_hidden_parts_that_name_what_is_gone_are_dropped_and_the_others_kept():
    model = changed(
        ("parameters", 1, "name", "C"),
        ("parameters", 0, "value", "0,7"),
        ("states", 0, "equation", "r*x*(1 - x/C) - q*E*x"),
        ("fishery", 0, "capacity", "C"),
    ).model
    assert [state.scale for state in model.states] == ["", "r/q"]
    assert model.parameters[0] == replace(BASE.parameters[0], value=0.7, origin="assumed")
    assert model.presets == BASE.presets


TEXTS = st.sampled_from(["", " ", "x", "K", "0", "-1", "1e99", "x*y", "(", "discrete", "a.b"]) | st.text(
    max_size=3
)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([BASE, BLANK, built_in("juvenile-adult")]),
    st.dictionaries(st.integers(0, 99), TEXTS, max_size=3),
)
def test_any_typing_gives_a_model_or_mistakes_in_boxes_that_exist(base, typed):
    draft = draft_of(base)
    boxes = [
        (section, n, key) for section, rows in draft.items() for n, row in enumerate(rows) for key in row
    ]
    for index, text in typed.items():
        section, n, key = boxes[index % len(boxes)]
        draft[section][n][key] = text
    checked = check_draft(read_draft(draft), base)
    assert set(checked.mistakes) <= set(boxes)
    if not checked.mistakes:
        assert read_model(write_model(checked.model)) == checked.model


@pytest.mark.parametrize(
    "data", [None, [], {"states": 3}, {"states": [None, {"name": 5}] * 50, "model": [[]]}]
)
def test_json_of_the_wrong_shape_is_an_empty_form(data):
    assert check_draft(read_draft(data), BLANK).model is None


def test_either_format_is_recognised_by_its_content():
    assert read_any_model(write_model(BASE).encode("utf-16"), "a.ode").model == BASE
    assert read_any_model(write_ode(BASE), "a.toml").model.state_names == ("x", "E")
    with pytest.raises(InputError, match="empty"):
        read_any_model(b" \n")
