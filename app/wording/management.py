"""Reference points, projections and risk, in a manager's words."""

from collections.abc import Iterator

import numpy as np

from app.language import N_, _, listing, number, percent
from app.wording.levers import LEVERS, SETTINGS, lever_list
from app.wording.names import Names, fleet_label
from app.wording.verdict import PageVoice
from engine.fishery.outlook import Risk
from engine.fishery.policy import LEVER_OF, PRESSURES, SWITCHES, Policy
from engine.fishery.projection import Projection
from engine.fishery.reference import ReferencePoint, References
from engine.fishery.risk import USUAL_RISK
from engine.fishery.roles import fleet_key, fleet_kind, roles_of
from engine.fishery.schedule import Case
from engine.fishery.transform import is_taken

CAVEAT = N_(
    "These are strategic models, not quota advice. They show how a fishery of this kind responds, and are no "
    "substitute for a stock assessment."
)
POINTS = {
    "msy": (N_("MSY"), N_("Maximum sustainable yield: the largest catch that can be taken year after year.")),
    "mey": (N_("MEY"), N_("Maximum economic yield: the largest profit that can be made year after year.")),
    "open_access": (N_("Open access"), N_("Where boats stop entering, because no profit is left.")),
    "optimal": (N_("Optimal"), N_("The steady state worth most today, when later profit is discounted.")),
}
_ABSENCES = {
    "no-catch": N_("No {points}: the model declares no catch."),
    "no-profit": N_("No {points}: the model declares no profit."),
    "no-surplus": N_("No {points}: the stock does not persist even without fishing."),
    "no-steady-state": N_("No {points}: no steady state was found with the fishing held constant."),
    "seasonal": N_("No {points}: it is found only for equations that do not change with the seasons."),
    "no-peak": N_("No {points}: the yield has no highest point."),
    "no-balance": N_("No {points}: fishing pays at every stock that can be held, so entry never stops."),
    "mining": N_("No {points}: at this discount rate it pays to run the stock down."),
}
# By whether the stock is at least BMSY, and whether the fishing rate is above FMSY.
QUADRANTS = {
    (True, False): N_("Healthy"),
    (True, True): N_("Overfishing"),
    (False, True): N_("Overfished and overfishing"),
    (False, False): N_("Overfished"),
}


def rounded(value: float, digits: int = 3) -> str:
    """Large sums in millions, so that they can be read at a glance."""
    if 1e6 <= abs(value) < 1e15:
        return f"{number(value / 1e6, digits)}\u00a0M"
    return number(value, digits)


def _amount(value: float, unit: str) -> str:
    return f"{rounded(value)}\u00a0{unit}".rstrip()


def absence_notes(references: References) -> list[str]:
    nouns = {"msy": _("MSY"), "mey": _("MEY"), "open_access": _("open-access point"), "optimal": _("optimum")}
    return [
        _(text, points=listing(missing, either=True))
        for reason, text in _ABSENCES.items()
        if (missing := [nouns[key] for key, why in references.absent.items() if why == reason])
    ]


def stability_text(point: ReferencePoint) -> str:
    return _("On the edge") if point.stable is None else _("Stable") if point.stable else _("Unstable")


def reference_notes(references: References, names: Names) -> Iterator[str]:
    roles, points = roles_of(names.model), references.points
    msy, mey = points.get("msy"), points.get("mey")
    if names.model.period and points:
        yield _("These are means over a yearly cycle. MSY and MEY hold one effort all year round.")
    if msy and msy.harvests:
        stages = [
            names.phrase(s)
            for s, taken in zip(names.model.state_names, msy.harvests, strict=True)
            if taken > 0
        ]
        values = {"catch": _amount(msy.catch, names.catch_unit), "stages": listing(stages)}
        if len(stages) == 1:
            yield _("The largest lasting yield is {catch}, from fishing {stages} only.", **values)
        else:
            yield _("The largest lasting yield is {catch}, from fishing {stages}.", **values)
        yield _("A fixed harvest of that size leaves no room for a bad year.")
    if mey and not mey.fished:
        yield _("Fishing does not pay at any stock, so the best profit comes from not fishing.")
    elif mey and mey.tax is not None:
        yield _("A landing tax of {tax} moves open access to MEY.", tax=names.amount(roles.price, mey.tax, 4))
    swinging = [_(POINTS[key][0]) for key, point in points.items() if point.stable_with_tax is False]
    if swinging:
        yield _("Under a tax alone the fleet would not settle at: {points}.", points=listing(swinging))
    if roles.competitor:
        gone = [_(POINTS[key][0]) for key, point in points.items() if point.state[roles.competitor] == 0]
        if gone:
            yield _(
                "{species} is shut out at: {points}.",
                species=names.label(roles.competitor),
                points=listing(gone),
            )
    yield from absence_notes(references)


def policy_summary(policy: Policy, names: Names, units: dict[str, str]) -> str:
    """Every lever with its settings, in one line."""
    parts = []
    for kind, year in policy.starts.items():
        values = {
            key: value
            for key, value in policy.values.items()
            if LEVER_OF[key] == kind and key not in SWITCHES
        }
        shown = {
            key: percent(value, 3) if units[key] == "%" else _amount(value, units[key])
            for key, value in values.items()
        }
        details = [
            text if len(shown) == 1 else f"{_(SETTINGS[key]).lower()} {text}" for key, text in shown.items()
        ]
        if kind == "rule" and policy.values["rule_waived"]:
            details[-1] += f" ({_('Only above the trigger').lower()})"
        if kind == "quota" and not roles_of(names.model).harvests:
            details.append(_("always caught in full") if is_taken(policy) else _("only an upper limit"))
        if kind in ("quota", "rule") and roles_of(names.model).harvests:
            details.append(names.phrase(names.model.state_names[policy.stage]))
        details += [_("from year {year}", year=names.year(year))] if year else []
        parts.append(f"{_(LEVERS[kind])}: {', '.join(details)}")
    return "; ".join(parts) or _("No policy")


def impossible(case: Case, msy: float | None, run: Projection, names: Names) -> Iterator[str]:
    roles, policy, values = roles_of(case.model), case.policy, case.policy.values
    if "tax" in policy and values["tax"] >= case.parameters[roles.price]:
        yield _(
            "The tax takes the whole price of {price}, or more. Every landing loses money, so the fleet "
            "leaves.",
            price=names.amount(roles.price, case.parameters[roles.price]),
        )
    if "fee" in policy and -values["fee"] >= case.parameters[roles.cost]:
        yield _(
            "The subsidy covers the whole cost of fishing, so boats keep entering however scarce the fish "
            "are."
        )
    if 0 in (values.get("cap"), values.get("quota"), values.get("rule_rate")) or values.get("closed") == 1:
        yield _("These settings close the fishery altogether.")
    if "quota" in policy and msy and not roles.harvests and values["quota"] > msy:
        catch = _amount(msy, names.catch_unit)
        yield (
            _(
                "The quota is above the {catch} that the stock can supply year after year. Taking it runs "
                "the stock down.",
                catch=catch,
            )
            if is_taken(policy) and not policy.only("rule", "cap")
            else _(
                "The quota is above the {catch} that the stock can supply year after year, so it cannot "
                "protect the stock.",
                catch=catch,
            )
        )
    if short := [spell for spell in run.spells if spell.effect == "short"]:
        yield _(
            "In year {year} the fleet can no longer catch the full quota, and takes what it can.",
            year=names.year(short[0].first),
        )


def warnings(case: Case, msy: float | None, run: Projection, names: Names) -> list[str]:
    """What settings that cannot work lead to, and what went wrong in the run."""
    return [*impossible(case, msy, run, names), *mishaps(run, names)]


def mishaps(run: Projection, names: Names) -> list[str]:
    found = []
    if run.collapse_time is not None:
        year = names.year(run.collapse_time)
        found.append(
            _(
                "The stock collapses in year {year}. Any recovery that the equations show after that is "
                "doubtful.",
                year=year,
            )
        )
    if run.years_done < len(run.rule_catch):
        found.append(
            _(
                "The calculation stops in year {year}: the fishery grows without bound, or the solver "
                "failed.",
                year=names.year(run.years_done),
            )
        )
    return found


def remarks(case: Case, run: Projection) -> Iterator[str]:
    """What a manager might not expect of the levers."""
    policy, years = case.policy, len(run.rule_catch)
    if policy.only(*PRESSURES):
        yield _("The status quo has the same pressures, and no policy.")
    if late := [kind for kind, year in policy.starts.items() if year >= years]:
        yield _("Starts after the years shown: {levers}.", levers=lever_list(late))
    effects = {kind: {spell.effect for spell in run.spells if spell.lever == kind} for kind in policy.starts}
    if idle := [kind for kind in effects if effects[kind] == {"idle"}]:
        yield _("Never reached in these years, and so without effect: {levers}.", levers=lever_list(idle))
    limited = any(effects.get(kind, set()) - {"idle"} for kind in ("quota", "rule", "season"))
    if limited and fleet_kind(case.model) == "open" and not is_taken(policy) and "cap" not in policy:
        yield _(
            "A limit on catch or season does not stop boats from entering. They compete for it until the "
            "profit is gone, unless effort is capped too."
        )


def outcome_text(run: Projection, baseline: Projection | None, names: Names) -> str:
    """The last five years, against the status quo if it is another scenario."""
    roles, last = roles_of(names.model), slice(-5, None)
    units = {"stock": names.unit(roles.stock), "catch": names.catch_unit}
    labels, parts = {"stock": _("a stock of {amount}"), "catch": _("a catch of {amount}")}, []
    for key in (key for key in units if key in run.yearly):
        value = float(run.yearly[key][last].mean())
        if not np.isfinite(value):
            return ""
        part = labels[key].format(
            amount=_amount(value if value > 1e-6 * np.nanmax(run.yearly[key]) else 0.0, units[key])
        )
        before = float(baseline.yearly[key][last].mean()) if baseline else np.nan
        if baseline and np.isfinite(before):
            before = before if before > 1e-6 * np.nanmax(baseline.yearly[key]) else 0.0
            part = _("{part} (status quo: {amount})", part=part, amount=_amount(before, ""))
        parts.append(part)
    years = len(run.rule_catch)
    return _(
        "Years {first} to {last} average {figures}.",
        first=names.year(years - 5),
        last=names.year(years - 1),
        figures=listing(parts),
    )


def fleets_text(run: Projection, baseline: Projection, names: Names) -> str:
    """Who gains and who loses by a policy: each fleet's yearly means over the whole run."""
    sentences = []
    labels = {"catch": _("a catch of {amount}"), "profit": _("a profit of {amount}")}
    units = {"catch": names.catch_unit, "profit": names.profit_unit}
    for fleet in roles_of(names.model).fleets:
        parts = []
        for series in (series for series in labels if fleet_key(fleet, series) in run.yearly):
            now, before = (float(each.yearly[fleet_key(fleet, series)].mean()) for each in (run, baseline))
            if not np.isfinite([now, before]).all():
                return ""
            part = labels[series].format(amount=_amount(now, units[series]))
            parts.append(_("{part} (status quo: {amount})", part=part, amount=_amount(before, "")))
        sentences.append(
            _(
                "{fleet}, on average over all years: {figures}.",
                fleet=fleet_label(fleet),
                figures=listing(parts),
            )
        )
    return " ".join(sentences)


def risk_texts(risk: Risk, names: Names) -> tuple[str, str]:
    """Of falling below the limit, and of collapsing."""
    limit, worst = names.amount(roles_of(names.model).stock, risk.limit), int(np.argmax(risk.below))
    values = {
        "limit": limit,
        "chance": PageVoice(names).chance(float(risk.below[worst]), risk.replicates),
        "usual": percent(USUAL_RISK),
    }
    if risk.below[worst] > USUAL_RISK:
        below = _(
            "The chance of being below the limit of {limit} peaks at {chance} in year {year}, above the "
            "usual {usual}.",
            year=names.year(worst),
            **values,
        )
    else:
        below = _(
            "The chance of being below the limit of {limit} stays within the usual {usual} in every year.",
            **values,
        )
    collapse = PageVoice(names).chance(float(risk.collapsed[-1]), risk.replicates)
    return below, _(
        "The chance of ever collapsing in {years} years is {chance}.", years=len(risk.below), chance=collapse
    )


def failure_text(name: str, risk: Risk | None) -> str | None:
    if risk is None:
        return _("{scenario}: no future could be calculated, so the risks are unknown.", scenario=name)
    if risk.failed:
        return _(
            "{scenario}: {failed} of {count} futures could not be calculated and are left out, so the "
            "risks may be biased.",
            scenario=name,
            failed=risk.failed,
            count=risk.failed + risk.replicates,
        )
    return None


def point_labels(references: References) -> dict[str, str]:
    labels = {key: _(label) for key, (label, _help) in POINTS.items()}
    return labels | {
        "optimal": _("Optimal at {rate}", rate=percent(references.discount, 3)).replace(" ", "\u00a0")
    }


def quadrant_name(stock: float, fishing: float) -> str:
    """For B/BMSY and F/FMSY. MSY itself is healthy, whichever way it is rounded."""
    return _(QUADRANTS[bool(stock >= 0.9995), bool(fishing > 1.0005)])
