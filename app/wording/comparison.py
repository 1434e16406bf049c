"""What a comparison of scenarios measures, and what its figures rest on."""

from app.language import N_, _, listing, number, percent
from app.wording.names import Names
from engine.fishery.policy import Policy
from engine.fishery.risk import JointDraws, Uncertainty, usually_uncertain
from engine.fishery.roles import state_named
from engine.fishery.schedule import Case
from engine.model.schema import Model, Parameter, Preset

_HELP = {
    "catch_change": N_(
        "How much the catch changes from one year to the next, in the futures without a collapse. Lower is "
        "steadier."
    ),
    "profit": N_("What the fleet keeps after costs, taxes and fees."),
    "public": N_("Taxes and fees collected, less subsidies paid."),
    "present_value": N_(
        "Fleet profit and public revenue, discounted and added up from now to the end of these years."
    ),
    "risk": N_("The chance of a stock below the limit, in the worst of these years."),
    "collapse": N_(
        "The chance that the stock has collapsed at some time, from now to the end of these years."
    ),
}
_ORIGINS = {
    "published": N_("Published"),
    "fitted": N_("Fitted"),
    "assumed": N_("Assumed"),
    "illustrative": N_("Assumed (illustrative)"),
}


def horizon_name(span: tuple[int, int], names: Names) -> str:
    return _("Years {first}–{last}", first=names.year(span[0]), last=names.year(span[1] - 1))


def measure_help(key: str) -> str:
    return _(_HELP[key]) if key in _HELP else ""


def futures_text(chance: Uncertainty, fit: JointDraws | None, policy: Policy, names: Names) -> str:
    uncertain = usually_uncertain(names.model) if chance.uncertain is None else chance.uncertain
    doubted = [names.phrase(name) for name in uncertain if chance.spread and not (fit and name in fit.names)]
    sources = [_("{share} environmental noise", share=percent(chance.noise))]
    sources += [_("the fit's joint uncertainty")] if fit else []
    sources += (
        [_("{share} doubt about {names}", share=percent(chance.spread), names=listing(doubted))]
        if doubted
        else []
    )
    sources += (
        [_("{share} error in the stock estimate", share=percent(chance.error))] if "rule" in policy else []
    )
    return _(
        "{count} futures (seed {seed}), the same in every scenario, with: {sources}.",
        count=chance.replicates,
        seed=chance.seed,
        sources="; ".join(sources),
    )


def origin_text(parameter: Parameter, value: float, preset: Preset | None) -> str:
    """A value that the user has changed is theirs, whatever its source was."""
    given = (preset.values if preset else {}).get(parameter.name, parameter.value)
    if value != given:
        return _("Assumed (changed from {value})", value=number(given, 7))
    return _(_ORIGINS[parameter.origin])


def _is_fitted_start(name: str, value: float, model: Model, fit: JointDraws | None) -> bool:
    return fit is not None and name in fit.names and value == state_named(model, name).start


def start_origin(name: str, value: float, model: Model, fit: JointDraws | None) -> str:
    return _("Fitted") if _is_fitted_start(name, value, model, fit) else _("Assumed")


def assumed_text(case: Case, preset: Preset | None, fit: JointDraws | None, names: Names) -> str:
    """Every input that is neither published nor fitted."""
    given = preset.values if preset else {}
    assumed = [
        names.phrase(each.name)
        for each in case.model.parameters
        if each.origin not in ("published", "fitted")
        or case.parameters[each.name] != given.get(each.name, each.value)
    ]
    assumed += [
        _("{state} at the start", state=names.phrase(name))
        for name, value in case.start.items()
        if not _is_fitted_start(name, value, case.model, fit)
    ]
    if not assumed:
        return _("Every parameter, and the start, is published or fitted.")
    return _("Assumed, and neither published nor fitted: {inputs}.", inputs=listing(assumed))


def value_text(name: str, value: float, names: Names) -> str:
    """Of a parameter, or of a state at the start."""
    label, amount = names.label(name), names.amount(name, value, 4)
    if name in names.model.parameter_names:
        return f"{label}: {amount}"
    return _("{state} at the start: {amount}", state=label, amount=amount)
