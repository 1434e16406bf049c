"""A fit's verdict, and the choices made in reading its data, in a manager's words."""

from collections.abc import Callable

from app.language import N_, _, listing, number, percent
from app.wording.names import Names
from engine.fishery.fitting import Concern, Fit, Interval, kobe_ratios
from engine.fishery.fitting.verdict import SIGNIFICANCE
from engine.model import Model
from engine.tables import Note

# By whether the fit came with warnings. Each is translated as a whole where it is shown.
FITTED_DESCRIPTIONS = {
    False: N_(
        "Fitted in yearly steps and run here in continuous time, which can move MSY by a few percent. "
        "Price, cost and the fleet's behaviour are assumed."
    ),
    True: N_(
        "The fit came with warnings, so use it with care. It is yearly and is run here in continuous time. "
        "Price, cost and the fleet's behaviour are assumed."
    ),
}


def roughly(value: float) -> str:
    """Three figures, even of a large number, since a fit knows no more."""
    return number(float(f"{value:.3g}"))


def trust_text(fit: Fit) -> str:
    if not fit.reliable:
        return _("Unreliable: these data cannot support a fit, so no estimate is given.")
    if fit.concerns:
        return _("Use this fit with care.")
    return _("The fit is sound: it passes every check.")


def status_text(fit: Fit) -> str:
    """Where on the Kobe plot the last year with a catch lies, and how surely."""
    assert fit.draws
    found, draws, catch = fit.estimate, fit.draws, fit.series.catch
    stock, fishing = (ratios[-1] for ratios in kobe_ratios(catch, found.r, found.K, found.biomass))
    stocks, fishings = (ratios[:, -1] for ratios in kobe_ratios(catch, draws.r, draws.K, draws.biomass))
    agreeing = (((stocks < 1) == (stock < 1)) & ((fishings > 1) == (fishing > 1))).mean()
    sentences = {
        (False, False): N_(
            "In {year} the stock was above the level that gives MSY, and fished lightly enough to stay there."
        ),
        (False, True): N_(
            "In {year} the stock was above the level that gives MSY, but fished too hard to stay there."
        ),
        (True, False): N_(
            "In {year} the stock was below the level that gives MSY, but fished lightly enough to recover."
        ),
        (True, True): N_(
            "In {year} the stock was below the level that gives MSY, and fished too hard to recover."
        ),
    }
    text = _(sentences[bool(stock < 1), bool(fishing > 1)], year=str(fit.series.years[-2]))
    doubt = _("This is not certain: {share} of equally likely fits agree.", share=percent(agreeing))
    return text if agreeing >= 0.9 else f"{text} {doubt}"


def start_text(fit: Fit) -> str:
    """Which start was used, and which the data support."""
    free = fit.estimate if fit.estimate.start == "free" else fit.other
    values = {"year": str(fit.series.first_year), "percent": number(100 * free.B0 / free.K, 2)}
    if fit.estimate is not free and fit.supported_start == "free":
        return _(
            "The stock was taken to be unfished in {year}, but the data support an estimated start.", **values
        )
    if not fit.reliable:
        if fit.estimate is free:
            return _("The stock in {year} was estimated from the data.", **values)
        return _("The stock was taken to be unfished in {year}.", **values)
    if fit.estimate is free and fit.supported_start == "free":
        return _(
            "The data support an estimated start over an unfished one: in {year} the stock was at "
            "{percent}% of its unfished size.",
            **values,
        )
    if fit.estimate is free:
        return _(
            "The start was estimated at {percent}% of the unfished size in {year}, but the data support "
            "an unfished start.",
            **values,
        )
    if fit.start_p_value < SIGNIFICANCE:
        return _(
            "The stock was taken to be unfished in {year}. An estimated start fits better, but only with "
            "a stock far above its unfished size.",
            **values,
        )
    return _(
        "The data support an unfished start in {year}: estimating the start does not fit clearly better.",
        **values,
    )


def concern_text(concern: Concern) -> str:
    v = {
        name: value if isinstance(value, str) else number(value, 3 if name == "count" else 2)
        for name, value in concern.values.items()
    }
    match concern.code:
        case "not-converged":
            return _("The search for the best fit did not converge.")
        case "r-low":
            return _("The growth rate ran to its lower bound: the data show no sign of the stock regrowing.")
        case "r-high":
            return _("The growth rate ran to its upper bound, so the fit is following noise.")
        case "K-low":
            return _("The stock's size ran to its lower bound, below the largest catch.")
        case "K-high":
            return _(
                "The stock's size ran to its upper bound: the catches have no visible effect on the index."
            )
        case "start-low":
            return _("The first year's stock ran to its lower bound, 1% of the unfished size.")
        case "start-high":
            return _("The first year's stock ran to its upper bound, three times the unfished size.")
        case "stock-exhausted":
            return _("The best fit leaves no fish at all after the last catch.")
        case "fast-growth":
            return _("The growth rate, {r} a year, is higher than is likely for a fish stock.", **v)
        case "starts-above-capacity":
            return _(
                "The stock would have begun at {ratio} times its unfished size. The first index values may "
                "be too high.",
                **v,
            )
        case "msy-no-ceiling":
            return _("The data set no upper limit on the sustainable catch.")
        case "msy-no-floor":
            return _("The data set no lower limit on the sustainable catch: it could be close to zero.")
        case "msy-too-wide":
            return _("The sustainable catch could be {factor} times the estimate.", **v)
        case "msy-wide":
            return _("The sustainable catch is uncertain by a factor of {factor}.", **v)
        case "size-uncertain":
            return _("The data hardly tell a large, slow stock from a small, fast one.")
        case "short-series":
            return _("Only {count} years have an index value. A dependable fit needs 15 or more.", **v)
        case "no-signal":
            return _("The model explains the index no better than a flat line does.")
        case "low-contrast":
            return _(
                "The stock varied by only {percent}%, too little to show how it responds to fishing.", **v
            )
        case "one-way-trip":
            return _("The stock has only gone down, so the data do not show how fast it recovers.")
        case "noisy":
            return _("The index is noisy: it is typically {percent}% off the fit.", **v)
        case "residual-runs":
            return _(
                "The index stays above or below the fit for years at a time, so the true uncertainty is "
                "wider than shown."
            )
        case "index-disagrees":
            return _("The index {name} has a different trend from the fit.", **v)
        case "start-rejected":
            return _("The data fit clearly better if the stock was not unfished in the first year.")
        case "few-replicates":
            return _("Time ran out after {count} trial fits, so the shaded bands are rough.", **v)
    raise ValueError(f"No wording for {concern.code}")


def is_warning(note: Note) -> bool:
    """Whether values were left out or are doubtful, as opposed to a harmless choice."""
    return note.code in ("starts-late", "ends-early", "index-too-short", "index-outside", "biomass-as-index")


def note_text(note: Note) -> str:
    v = {name: str(value) for name, value in note.values.items()}
    match note.code:
        case "code-page":
            return _("{file} is not UTF-8, and was read as {encoding}. This affects only names.", **v)
        case "summary-row":
            return _("{file}, row {row} is a total or an average, and was left out.", **v)
        case "starts-late":
            return _("{file}, row {row}: {year} has no catch, so the fit begins in {edge}.", **v)
        case "ends-early":
            return _("{file}, row {row}: {year} has no catch, so the catches end in {edge}.", **v)
        case "no-catch-rate":
            return _("There is no catch per effort in years without a catch: {years}.", **v)
        case "index-too-short":
            return _("{column} has fewer than two values in the years with a catch, and was left out.", **v)
        case "index-outside":
            return _("{column} has values outside the years with a catch, which were left out: {years}.", **v)
        case "unused-columns":
            return _("These columns were not used: {columns}.", **v)
        case "biomass-as-index":
            return _(
                "{column} serves as the index. If it comes from an assessment, it is smoother than real "
                "measurements, and the ranges will be too narrow.",
                **v,
            )
        case "index-from-effort":
            return _("The index is the catch divided by {column}.", **v)
    raise ValueError(f"No wording for {note.code}")


def range_text(interval: Interval, write: Callable[[float], str]) -> str:
    low, high = interval.low, interval.high
    if low is not None and high is not None:
        return _("{low} to {high}", low=write(low), high=write(high))
    if high is not None:
        return _("up to {high}", high=write(high))
    return _("no limit") if low is None else _("{low} or more", low=write(low))


def earnings_text(year: int, revenue: float, cost: float, currency: str) -> str:
    earned, spent = (f"{roughly(amount)} {currency}".strip() for amount in (revenue, cost))
    return _(
        "With these values, in {year} the fleet earned {revenue} and spent {cost}.",
        year=str(year),
        revenue=earned,
        cost=spent,
    )


def origins_text(model: Model) -> str:
    """Of a model that has taken a fit."""
    fitted, assumed = (
        listing(Names(model).phrase(each.name) for each in model.parameters if each.origin == origin)
        for origin in ("fitted", "assumed")
    )
    return _("Fitted: today's stock, {fitted}. Still assumed: {assumed}.", fitted=fitted, assumed=assumed)
