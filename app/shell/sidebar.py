"""The choice of model and preset, and the panel of parameters and starts."""

from contextlib import suppress
from typing import Any

from dash import html

from app.components.controls import button, choice, number_field
from app.components.layout import fold, group, hint
from app.components.widgets import Node
from app.language import _, model_text
from app.page import Panel, View
from app.page.panel import model_key
from app.scenario import Scenario, edited, from_model_text, from_preset
from app.tabs.manage import levers
from app.wording.dynamics import start_name
from app.wording.glossary import explanation
from engine.catalog import FISHERIES, NORMAL_FORMS, built_in
from engine.errors import InputError
from engine.model import Axis
from engine.model.inputs import default_axis, parameter_values
from engine.model.latex import symbol_text
from engine.scenario.reading import MOST_STARTS, expect

_PLOTTING_TABS = ("explore", "tipping", "map")


def _selectors(view: View) -> Node:
    scenario = view.scenario
    groups = ((_("Fisheries"), FISHERIES), (_("Basic tipping points"), NORMAL_FORMS))
    models = [(id, model_text(built_in(id).name), kind) for kind, ids in groups for id in ids]
    own = [] if scenario.source else [("", scenario.model.name, _("Your model"))]
    presets = [(preset.name, model_text(preset.label) or preset.name) for preset in scenario.model.presets]
    custom = [] if scenario.preset else [("", _("Your own values"))]
    about = (scenario.preset and scenario.preset.note) or scenario.model.description
    return [
        choice("model", _("Model"), own + models, action="model"),
        choice("preset", _("Preset"), custom + presets, action="preset") if presets else None,
        html.Div([hint(model_text(about)), html.Div(id="preset-changed")], className="preset-note"),
    ]


def _draw_selectors(view: View) -> None:
    """A preset's note describes the preset's values, so it gives way once they change."""
    scenario = view.scenario
    if scenario.preset and scenario.parameters != parameter_values(scenario.model, scenario.preset.values):
        back = button(_("Reset"), edits={"parameters": None}, icon="reset", look="quiet")
        view.put("preset-changed", html.Div([hint(_("Changed from the preset.")), back], className="changed"))


def _settings(view: View) -> Node:
    scenario, names = view.scenario, view.names
    usual = scenario.preset.values if scenario.preset else {}
    groups: dict[str, list[Node]] = {}
    for parameter in scenario.model.parameters:
        name, symbol = parameter.name, symbol_text(parameter.name)
        field = number_field(
            f"parameters.{name}",
            names.label(name),
            symbol="" if symbol == names.label(name) else symbol,
            unit=names.unit(name),
            help=names.help(name),
            slider=_slider_range(scenario, name, usual.get(name)),
            reset=usual.get(name, parameter.value),
        )
        groups.setdefault(model_text(parameter.group) or _("Parameters"), []).append(field)
    # The group that holds the parameter which the model's author studies comes first.
    studied = [p.group for p in scenario.model.parameters if p.name in scenario.model.sweep[:1]]
    order = sorted(groups, key=lambda title: title not in map(model_text, studied))
    limits = [number_field("horizon", _("Time span"), unit=names.time_unit)]
    if scenario.model.fishery:
        help = explanation("collapse-threshold")
        limits.append(number_field("threshold", _("Collapse threshold"), unit="%", percent=True, help=help))
    # On Manage the levers come first, and the model's own values fold away beneath them.
    own = levers.layout(view) if scenario.tab == "manage" else None
    folds = [
        *(fold(title, *groups[title], open=True) for title in order),
        fold(_("Starts"), html.Div(id="starts"), open=True),
        fold(_("Time and collapse"), *limits, open=True),
    ]
    return [
        *([own, fold(_("The model's parameters and start"), *folds)] if own else folds),
        html.Div(button(_("Reset everything"), action="reset", icon="reset"), className="side-foot"),
    ]


def _slider_range(scenario: Scenario, name: str, value: float | None) -> Axis | None:
    with suppress(InputError):  # hard limits may leave no room to slide
        return default_axis(scenario.model, name, value)
    return None


def _draw_starts(view: View) -> None:
    count = len(view.scenario.starts)
    add = button(
        _("Add a start"), action="add-start", icon="plus", look="quiet", disabled=count >= MOST_STARTS
    )
    view.put("starts", [*(_start(view, index) for index in range(count)), add])


def _start(view: View, index: int) -> Node:
    title = start_name(index)
    several = len(view.scenario.starts) > 1
    remove = button(
        _("Remove start {number}", number=index + 1),
        edits={f"starts.{index}": None},
        icon="close",
        look="quiet",
        hide_label=True,
    )
    swatch = html.Span(className="swatch", style={"background": view.style.series(index)})
    fields = [
        number_field(f"starts.{index}.{name}", view.names.label(name), unit=view.names.unit(name))
        for name in view.scenario.model.state_names
    ]
    head = html.Div([swatch, title, remove], className="start-head") if several else None
    return group(title, head, *fields, look="start")


def _at_preset(scenario: Scenario, preset: str | None) -> Scenario:
    if scenario.source:
        return from_preset(scenario.source, preset, keeping=scenario)
    return from_model_text(scenario.text, preset, keeping=scenario)


def _choose_model(view: View, source: Any) -> Scenario | None:
    if not expect(source, str, "model"):
        return None
    return edited(from_preset(source, keeping=view.scenario), {"tab": view.scenario.tab})


def _choose_preset(view: View, name: Any) -> Scenario:
    opened = _at_preset(view.scenario, expect(name, str, "preset"))
    stays = opened.tab == "explore" and view.scenario.tab not in _PLOTTING_TABS
    return edited(opened, {"tab": view.scenario.tab}) if stays else opened


def _reset(view: View, value: Any) -> Scenario:
    scenario = view.scenario
    return edited(
        scenario,
        dict.fromkeys(
            ("parameters", "starts", "horizon", "threshold", "axes", "options", "policy", "manage")
        ),
    )


def _add_start(view: View, value: Any) -> Scenario:
    """Near the last one, to be typed over."""
    starts = [dict(start) for start in view.scenario.starts]
    nearby = {name: float(f"{0.7 * size:.3g}") for name, size in starts[-1].items()}
    return edited(view.scenario, {"starts": [*starts, nearby]})


def _key(view: View) -> object:
    return model_key(view), view.scenario.preset and view.scenario.preset.name


def _settings_key(view: View) -> object:
    return _key(view), view.scenario.tab == "manage" and (len(view.scenario.starts) > 1,)


SELECTORS = Panel(
    layout=_selectors,
    draw=_draw_selectors,
    key=_key,
    actions={"model": _choose_model, "preset": _choose_preset},
    needs_model=False,
)
SETTINGS = Panel(
    layout=_settings,
    draw=_draw_starts,
    key=_settings_key,
    actions={"reset": _reset, "add-start": _add_start},
    needs_model=False,
)
