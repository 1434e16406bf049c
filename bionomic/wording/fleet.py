"""What the data say of the fleet."""

from bionomic.wording import Translate, english
from engine.fishery.fitting.fleet import FEWEST_CHANGES, FleetFit


def fleet_text(found: FleetFit, _: Translate = english) -> str:
    match found.status:
        case "responds":
            return _(
                "The fleet has followed profit: effort grew when fishing paid, and fell when it did not."
            )
        case "no-response":
            return _("These data do not show the fleet following profit.")
        case "contrary":
            return _("The fleet has not followed profit: effort grew most when fishing paid least.")
        case "no-break-even":
            return _(
                "Effort grew faster when fishing paid, but the data show no catch rate at which it stops."
            )
    return _(
        "Too few years to tell whether the fleet follows profit: that needs effort in {count} pairs of "
        "consecutive years.",
        count=str(FEWEST_CHANGES),
    )


def fleet_caveat(found: FleetFit, _: Translate = english) -> str:
    """What the estimates rest on, or that there are none."""
    if found.status != "responds":
        return _("Its response and its break-even stock are not estimated. Any values for them are assumed.")
    steady = {
        (): _("Price and cost were taken as steady."),
        ("price",): _("This is at the last price. Cost was taken as steady."),
        ("cost",): _("This is at the last cost. Price was taken as steady."),
        ("price", "cost"): _("This is at the last price and cost."),
    }
    return steady[found.uses] + " " + _("Rules that cut effort when the stock is low would look the same.")
