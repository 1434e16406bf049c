"""A fit's verdict and its warnings."""

from collections.abc import Callable

from bionomic.wording import Translate, english
from engine.fishery.fitting import Concern, Fit, StateSpaceFit
from engine.fishery.fitting.verdict import SIGNIFICANCE

WriteNumber = Callable[[float, int], str]


def figures(value: float, digits: int) -> str:
    """To `digits` significant figures, but never rounding within the whole part."""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"


def trust_text(fit: Fit | StateSpaceFit, _: Translate = english) -> str:
    if not fit.reliable:
        return _("Unreliable: these data cannot support a fit, so no estimate is given.")
    if fit.concerns:
        return _("Use this fit with care.")
    return _("The fit is sound: it passes every check.")


def start_text(fit: Fit, _: Translate = english, number: WriteNumber = figures) -> str:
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


def written_values(concern: Concern, number: WriteNumber) -> dict[str, str]:
    return {
        name: value if isinstance(value, str) else number(value, 3 if name == "count" else 2)
        for name, value in concern.values.items()
    }


def concern_text(concern: Concern, _: Translate = english, number: WriteNumber = figures) -> str:
    v = written_values(concern, number)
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
