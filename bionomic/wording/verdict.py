"""The verdict in a manager's words: the stock today, where it is heading and when, and then the risk."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from bionomic.wording import N_, Translate, english
from bionomic.wording.terms import units, when
from bionomic.wording.undetermined import ADVICE
from engine.dynamics.results import Fate
from engine.fishery.margins import REACH, SETTING, Margin, ScenarioMargins
from engine.fishery.prospect import Prospect
from engine.fishery.risk.performance import Risk
from engine.fishery.roles import roles_of
from engine.fishery.verdict import Verdict
from engine.model import Model
from engine.scenario.settings import Terms

STATUS = {
    "safe": N_("Safe"),
    "caution": N_("Caution"),
    "danger": N_("Danger"),
    "undetermined": N_("Undetermined"),
}
_SAME = 0.005  # a stock this near BMSY is at it
_NOTABLE_LOSS = 0.5


class Voice:
    """How things are called. This one speaks plain English; the page's speaks the reader's language."""

    def __init__(self, model: Model, first_year: int | None = None, terms: Terms | None = None) -> None:
        self.model, self.first_year, self.terms = model, first_year, terms or Terms()

    def say(self, message: str, /, **values: object) -> str:
        return english(message, **values)

    def when(self, time: float) -> str:
        return when(time, self.model, self.first_year, self.say)

    def percent(self, share: float, digits: int = 2) -> str:
        return f"{float(f'{100 * share:.{digits}g}'):g}%"

    def figure(self, value: float, unit: str) -> str:
        return f"{value:{',.0f' if abs(value) >= 100 else '.3g'}} {unit}".rstrip()

    def amount(self, name: str, value: float) -> str:
        return self.figure(value, units(self.model, self.terms).get(name, ""))

    def duration(self, time: float) -> str:
        return f"{time:.3g} {self.model.time_unit or 'time units'}"

    def phrase(self, name: str) -> str:
        """A state, a parameter or a lever's setting, as within a sentence."""
        return name.removeprefix(SETTING)

    def beyond(self, margin: Margin, now: Fate) -> str:
        outcome = "collapse" if margin.collapses else margin.into.kind.replace("-", " ")
        return connection_text(margin, outcome, self.say) if margin.cause == "connection" else outcome

    def chance(self, share: float, replicates: int) -> str:
        """A sample cannot show that something is impossible, or certain."""
        if math.isnan(share):
            return "–"
        if share in (0, 1) and replicates > 1:
            return (
                f">{self.percent(1 - 1 / replicates, 5)}" if share else f"<{self.percent(1 / replicates, 1)}"
            )
        return self.percent(share, 3 if share > 0.99 else 2)

    def stock(self, value: float) -> str:
        return self.amount(roles_of(self.model).stock, value)


@dataclass(frozen=True)
class Statement:
    status: str
    headline: str
    figures: str
    details: tuple[str, ...]
    risk: str
    margin: str

    def __str__(self) -> str:
        parts = (f"{self.status}.", self.headline, self.figures, *self.details, self.risk, self.margin)
        return " ".join(filter(None, parts))


def statement(verdict: Verdict, voice: Voice, *, pending: bool = False) -> Statement:
    """`pending` says that what is missing is still being worked out."""
    _, ahead = voice.say, verdict.prospect
    waiting = pending and verdict.status == "undetermined"
    headline = (
        _today(ahead, voice),
        _heading(ahead, voice, pending),
        _seasons(ahead, voice),
        _worry(verdict, voice),
    )
    values = {"today": voice.stock(ahead.today), "limit": voice.stock(ahead.limit)}
    figures = (
        _("Today {today}; BMSY {bmsy}; limit {limit}.", bmsy=voice.stock(ahead.bmsy), **values)
        if ahead.bmsy
        else _("Today {today}; limit {limit}.", **values)
    )
    return Statement(
        status=_("Checking") if waiting else _(STATUS[verdict.status]),
        headline=" ".join(filter(None, headline)),
        figures=figures,
        details=tuple(_details(verdict, voice, pending)),
        risk=_risk(verdict, voice, pending),
        margin=margin_text(verdict.margins, voice) if verdict.margins else "",
    )


def _today(ahead: Prospect, voice: Voice) -> str:
    _ = voice.say
    stock = voice.terms.stock[:1].upper() + voice.terms.stock[1:] or _("The stock")
    if ahead.today < ahead.limit:
        return _("{stock} is below its limit today.", stock=stock)
    if not ahead.bmsy:
        return _("{stock} is above its limit today.", stock=stock)
    if abs(ahead.today / ahead.bmsy - 1) < _SAME:
        return _("{stock} is at BMSY today.", stock=stock)
    if ahead.today < ahead.bmsy:
        return _("{stock} is between its limit and BMSY today.", stock=stock)
    return _("{stock} is above BMSY today.", stock=stock)


def _level(stock: float, ahead: Prospect, voice: Voice) -> str:
    _, amount = voice.say, voice.stock(stock)
    if stock < ahead.limit:
        return _("{amount}, below the limit", amount=amount)
    if not ahead.bmsy:
        return amount
    if abs(stock / ahead.bmsy - 1) < _SAME:
        return _("{amount}, which is BMSY", amount=amount)
    if stock < ahead.bmsy:
        return _("{amount}, {share} below BMSY", amount=amount, share=voice.percent(1 - stock / ahead.bmsy))
    return _("{amount}, above BMSY", amount=amount)


def _heading(ahead: Prospect, voice: Voice, pending: bool) -> str:
    _, fate, lasting = voice.say, ahead.long_run.fate, ahead.long_run.stock
    if fate.collapses:
        return _collapse(ahead, voice)
    if not ahead.whole:
        return _("The calculation fails {when}.", when=voice.when(ahead.projection.years_done))
    if fate.outcome.kind == "unbounded":
        return _("In these equations it runs away without bound.")
    if lasting is None or fate.outcome.kind == "undetermined":
        last = voice.when(ahead.projection.years_done - 1)
        return _("It reaches {level}, {when}.", level=_level(ahead.final, ahead, voice), when=last)
    if lasting[0] != lasting[1]:
        values = {"low": voice.stock(lasting[0]), "high": voice.stock(lasting[1])}
        if lasting[0] < ahead.limit:
            return _("It keeps swinging between {low} and {high}, and so below the limit.", **values)
        return _("It keeps swinging between {low} and {high}.", **values)
    level = _level(lasting[0], ahead, voice)
    if ahead.arrival_time is None:
        return _("It is heading slowly for {level}.", level=level)
    if ahead.arrival_time == 0:
        return _("It stays near {level}.", level=level)
    return _("It settles {when} at {level}.", when=voice.when(ahead.arrival_time), level=level)


def _seasons(ahead: Prospect, voice: Voice) -> str:
    """The heading gives yearly means, which hide the trough."""
    _, later = voice.say, ahead.long_run
    if later.fate.collapses or not later.seasons or not later.stock or not ahead.whole:
        return ""
    values = {"low": voice.stock(later.seasons[0]), "high": voice.stock(later.seasons[1])}
    if values["low"] == values["high"]:
        return ""
    if later.seasons[0] < ahead.limit <= later.stock[0]:
        return _("But the seasons take it between {low} and {high}, and so below the limit.", **values)
    return _("The seasons take it between {low} and {high}.", **values)


def _collapse(ahead: Prospect, voice: Voice) -> str:
    _, time, below = voice.say, ahead.collapse_time, ahead.below_limit_time
    if time == 0:
        return _("It has collapsed already.")
    if time is not None and ahead.projection.collapse_time is not None:
        return _("It collapses {when}.", when=voice.when(time))
    end = _("in the end") if time is None else voice.when(time)
    if below and below < ahead.projection.years_done:
        return _("It falls below the limit {when}, and collapses {end}.", when=voice.when(below), end=end)
    return _("It collapses {end}, after the years shown.", end=end)


def _worry(verdict: Verdict, voice: Voice) -> str:
    """What sets the status, where the stock's course does not show it."""
    _, ahead, risk = voice.say, verdict.prospect, verdict.risk
    lasting = ahead.long_run.stock
    if ahead.long_run.fate.collapses or "bound-below-limit" in verdict.dangers:
        return ""
    if "ends-below-limit" in verdict.dangers and lasting:
        return _("But it is below the limit {when}.", when=voice.when(ahead.projection.years_done - 1))
    if risk and "collapse-risk" in verdict.dangers:
        return _("But the chance of collapse is {chance}.", chance=_of_collapse(risk, voice))
    if verdict.status != "caution":
        return ""
    if "below-bmsy" in verdict.cautions:
        shown = not lasting or not ahead.bmsy or (lasting[0] == lasting[1] and lasting[0] < ahead.bmsy)
        return "" if shown else _("But it ends the years shown, or spends most years, well below BMSY.")
    if "dips-below-limit" in verdict.cautions and ahead.below_limit_time:
        return _("But it dips below the limit {when}.", when=voice.when(ahead.below_limit_time))
    if risk and "low-stock-risk" in verdict.cautions and ahead.today >= ahead.limit:
        return _("But the chance of a low stock reaches {chance}.", chance=_of_low_stock(risk, voice))
    if "near-tipping-point" in verdict.cautions:
        return _("But a tipping point is near.")
    steady = lasting and lasting[0] == lasting[1]
    return _("But it swings widely on the way.") if "swings" in verdict.cautions and steady else ""


def _details(verdict: Verdict, voice: Voice, pending: bool) -> Iterator[str]:
    _, ahead, roles = voice.say, verdict.prospect, roles_of(voice.model)
    fate = ahead.long_run.fate
    if fate.collapses:
        if fate.outcome.kind not in ("collapse", "undetermined"):
            yield _("The equations revive it later; a real stock might not come back.")
        return
    if "bound-below-limit" in verdict.dangers and ahead.below_limit_time:
        yield _("It first falls below the limit {when}.", when=voice.when(ahead.below_limit_time))
    if fate.cycle:
        yield _("A cycle takes {period}.", period=voice.duration(fate.cycle.duration))
    elif fate.outcome.kind == "chaos":
        yield _("Its swings never repeat, and cannot be forecast far ahead.")
    if fate.outcome.kind == "fleet-leaves":
        yield _("The fleet leaves.")
    for name in fate.outcome.absent:
        if name != roles.effort:
            yield _("There is no {state} in the end.", state=voice.phrase(name))
    if fate.equilibrium and fate.equilibrium.stable is False:
        yield _("That state is unstable: the smallest disturbance could end it.")
    if fate.reason and not pending:
        yield f"{_('The long-run outcome is undetermined.')} {_(ADVICE[fate.reason])}"


def _of_collapse(risk: Risk, voice: Voice) -> str:
    return voice.chance(float(risk.collapsed[-1]), risk.replicates)


def _of_low_stock(risk: Risk, voice: Voice) -> str:
    return voice.chance(float(risk.below.max()), risk.replicates)


def _risk(verdict: Verdict, voice: Voice, pending: bool) -> str:
    _, risk = voice.say, verdict.risk
    if risk is None:
        return _("The risk is being worked out.") if pending else _("The risk could not be worked out.")
    text = _(
        "Chance of collapse within {span}: {collapse}; of a stock below the limit, in the worst year: {low}.",
        span=voice.duration(len(risk.below)),
        collapse=_of_collapse(risk, voice),
        low=_of_low_stock(risk, voice),
    )
    if "risk-unknown" in verdict.gaps:
        return f"{text} {_('Too many futures could not be calculated for these to be trusted.')}"
    return text


def share_text(change: float, voice: Voice) -> str:
    return voice.percent(abs(change), 2 if abs(change) < 0.995 else 3)


def connection_text(margin: Margin, outcome: str, _: Translate) -> str:
    """What happens at a homoclinic or heteroclinic orbit, as within a sentence."""
    if margin.collapses:
        return _("the swings grow until the stock collapses")
    return _("the swings grow until they break off; then: {outcome}", outcome=outcome)


def _move(margin: Margin, voice: Voice) -> str:
    _, name, share = voice.say, voice.phrase(margin.parameter), share_text(margin.change, voice)
    if margin.from_zero:
        return _("{name} at {value}", name=name, value=voice.amount(margin.parameter, margin.value))
    if margin.change > 0:
        return _("{name} up {share}", name=name, share=share)
    return _("{name} down {share}", name=name, share=share)


def margin_text(found: ScenarioMargins, voice: Voice) -> str:
    """The nearer of each pair of margins."""
    _, margin, loss = voice.say, found.nearest, found.largest_loss
    if not found.searched:
        return ""
    if found.partial:
        return _("The search for tipping points ran out of time.")
    if margin is None and found.undecided:
        text = _("Tipping points could not be ruled out.")
    elif margin is None:
        text = _(
            "No tipping point was found within a factor of {reach} of any parameter.", reach=round(REACH)
        )
    else:
        move, outcome = _move(margin, voice), voice.beyond(margin, found.fate)
        text = _("Nearest tipping point: {move} ({outcome}).", move=move, outcome=outcome)
        if margin.cause != "connection" and (end := found.nearest_connection):
            move, outcome = _move(end, voice), voice.beyond(end, found.fate)
            text += " " + _("With {move}, {outcome}.", move=move, outcome=outcome)
    if loss is not None and loss < _NOTABLE_LOSS:
        share = voice.percent(loss)
        today = loss == found.loss_today
        text += " " + (
            _("Losing {share} of the stock today would tip it.", share=share)
            if today
            else _("Losing {share} of the settled stock would tip it.", share=share)
        )
    return text
