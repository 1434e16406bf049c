"""What is known of whether a list of equilibria is whole, and the totals that a result holds fixed."""

from collections.abc import Callable, Iterable

from bionomic.wording import N_, Translate, english
from engine.dynamics.results import Completeness
from engine.model.schema import Total

_COMPLETENESS: dict[Completeness, str] = {
    "complete": N_("No equilibrium is missing: the equations were solved for all of them."),
    "index-checked": N_(
        "This comes from a search, which went on until new starts found nothing more, and passed a check on "
        "the count. Equilibria could still be missing in pairs."
    ),
    "searched": N_(
        "This comes from a search, which went on until new starts found nothing more. An equilibrium could "
        "still be missing."
    ),
    "incomplete": N_(
        "The search for equilibria is incomplete, so some are probably missing. It ran out of time or room, "
        "or failed a check on the count."
    ),
}


def completeness_text(completeness: Completeness, _: Translate = english) -> str:
    return _(_COMPLETENESS[completeness])


def _sum_text(total: Total, number: Callable[[float], str]) -> str:
    terms = (
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else number(abs(weight)) + ' '}{name}"
        for name, weight in total.weights.items()
    )
    return " ".join(terms).removeprefix("+ ")


def totals_text(
    totals: Iterable[Total], _: Translate = english, number: Callable[[float], str] = "{:.7g}".format
) -> list[str]:
    return [
        _(
            "The total {total} never changes. These results are for {total} = {value}, as at the start.",
            total=_sum_text(total, number),
            value=number(total.value),
        )
        for total in totals
    ]
