"""What the levers of a policy are called, and what they do, in a manager's words."""

from app.language import N_, _, listing
from engine.fishery.policy import Policy
from engine.fishery.transform import CONSTANT_LEVERS, LeftOut

LEVERS = {
    "tax": N_("Landing tax"),
    "fee": N_("Licence fee or subsidy"),
    "cap": N_("Effort cap"),
    "quota": N_("Catch quota"),
    "season": N_("Closed season"),
    "rule": N_("Harvest control rule"),
    "creep": N_("Catchability creep"),
    "seasons": N_("Seasonal price and cost"),
    "demand": N_("Price falls with landings"),
    "loss": N_("Sudden loss of stock"),
    "reserve": N_("Marine reserve"),
    "productivity": N_("Falling productivity"),
    "bad_years": N_("Runs of bad years"),
    "price": N_("Lasting change in price"),
    "cost": N_("Lasting change in fuel cost"),
    "scarcity": N_("Price rises with scarcity"),
    "overrun": N_("Catch above the quota"),
    "delay": N_("Delay after the survey"),
}
LEVER_HELP = {
    "tax": N_("A charge on each unit landed. Fishing pays less, so boats leave."),
    "fee": N_("A charge on each unit of effort. A negative fee is a subsidy."),
    "cap": N_("No more effort is let in once the cap is reached."),
    "quota": N_("The same total catch every year."),
    "season": N_("No fishing for the first part of each year."),
    "rule": N_("Each year's catch limit is set from the stock, and cut harder as the stock gets low."),
    "creep": N_("Better gear makes each day of fishing more effective. 2 to 4% a year is typical."),
    "seasons": N_("Price and cost rise and fall through each year."),
    "demand": N_("The more is landed, the less it sells for."),
    "loss": N_("Part of the stock dies at once, as in a heat wave or a spill."),
    "reserve": N_("A share of the grounds is closed all year. The boats move to the rest."),
    "productivity": N_(
        "The stock grows more slowly for good, at once or little by little, as in a warming sea."
    ),
    "bad_years": N_("Growth is poor for several years in a row, once or again and again."),
    "price": N_("The catch sells for more, or for less, from one year on."),
    "cost": N_("Each unit of effort costs more, or less, from one year on."),
    "scarcity": N_("The rarer the fish, the more it sells for, so fishing a low stock still pays."),
    "overrun": N_("The fleet may take more than a quota or a harvest control rule allows."),
    "delay": N_("The harvest control rule acts on the stock as it was some years before."),
}
SETTINGS = {
    "tax": N_("Landing tax"),
    "fee": N_("Licence fee"),
    "cap": N_("Effort cap"),
    "quota": N_("Catch quota"),
    "closed": N_("Share of the year closed"),
    "rule_rate": N_("Harvest rate"),
    "rule_trigger": N_("Trigger stock"),
    "rule_limit": N_("Stock for closure"),
    "rule_change": N_("Largest yearly change"),
    "creep": N_("Rise each year"),
    "price_swing": N_("Swing in price"),
    "cost_swing": N_("Swing in cost"),
    "peak_month": N_("Peak month"),
    "price_drop": N_("Fall in price"),
    "landings": N_("Landings for that fall"),
    "loss": N_("Share lost"),
    "reserve": N_("Share of the grounds closed"),
    "growth_fall": N_("Fall in growth"),
    "fall_years": N_("Spread over"),
    "bad_fall": N_("Growth lost"),
    "bad_length": N_("Length of a run"),
    "bad_every": N_("Comes back every"),
    "persistence": N_("Persistence of chance"),
    "price_change": N_("Change in price"),
    "cost_change": N_("Change in cost"),
    "price_rise": N_("Rise when the stock halves"),
    "usual_stock": N_("Stock at the usual price"),
    "overrun": N_("Excess over the limit"),
    "lag": N_("Age of the survey"),
    "from": N_("From year"),
    "first_year": N_("This year"),
    "year": N_("Year"),
    "chance": N_("Chance"),
    "risk": N_("Risk a year"),
    "years": N_("Years ahead"),
    "discount": N_("Discount rate"),
    "replicates": N_("Number of futures"),
    "seed": N_("Random seed"),
    "spread": N_("Doubt about parameters"),
    "noise": N_("Environmental noise"),
    "error": N_("Error in the stock estimate"),
    "limit": N_("Stock limit"),
}
SETTING_HELP = {
    "rule_rate": N_("The share of the stock that may be caught each year while the stock is healthy."),
    "rule_trigger": N_("Below this stock the harvest rate is cut, in a straight line."),
    "rule_limit": N_("At or below this stock there is no fishing."),
    "rule_change": N_(
        "How much the catch limit may rise or fall from one year to the next. 0 means no limit."
    ),
    "price_swing": N_("How far above its average it is in the peak month. Negative for below."),
    "cost_swing": N_("How far above its average it is in the peak month. Negative for below."),
    "landings": N_("The price falls in proportion to the landings, and by the share above at this catch."),
    "growth_fall": N_("The share of its growth rate that the stock loses. Negative for a gain."),
    "fall_years": N_("Growth falls in a straight line over this many years. 0 means at once."),
    "bad_every": N_("The years from the start of one run to the start of the next. 0 means a single run."),
    "persistence": N_("In the many futures, how much of one year's good or bad luck carries into the next."),
    "cost_change": N_(
        "Of the whole cost of effort. If fuel is half of that and its price doubles, this is 50%."
    ),
    "usual_stock": N_(
        "As a share of the carrying capacity. The price is higher below this stock, and lower above it."
    ),
    "first_year": N_("The calendar year in which the run starts. Leave it empty to count years from 0."),
    "discount": N_("How much less money counts for each year that it lies ahead."),
    "seed": N_("The same seed gives the same futures, in every scenario."),
    "spread": N_("How far each uncertain parameter typically lies from its value."),
    "noise": N_("How much good and bad years typically change the stock."),
    "error": N_("How far the estimate that the harvest control rule acts on is typically off."),
    "limit": N_("The stock that should be kept, as a share of the unfished stock."),
}
_OBSTACLES = {
    "no-roles": N_("the model declares no fishery"),
    "no-price": N_("the model has no price"),
    "no-cost": N_("the model has no cost of effort"),
    "no-effort": N_("the model has no fishing effort"),
    "no-catch": N_("the model declares no catch"),
    "no-catchability": N_("the model has no catchability"),
    "no-reserve": N_("the model has no area that can be closed"),
    "fixed-effort": N_("effort in this model does not respond to profit"),
    "yearly-steps": N_("the model moves in whole years"),
}
_LEFT_OUT = {
    "start": N_("the years before a lever starts"),
    "season": N_("the timing of the closure within the year"),
    "rule": N_("the rule's yearly steps (with their limit on change)"),
    "creep": N_("catchability creep"),
    "seasons": N_("seasonal price and cost"),
    "loss": N_("the sudden loss of stock"),
    "trend": N_("the years in which productivity is still falling"),
    "bad_years": N_("the runs of bad years"),
    "delay": N_("the delay after the survey"),
}
_EFFECT_NAMES = {
    "binds": N_("In effect"),
    "slowed": N_("Held to its largest yearly change"),
    "short": N_("Cannot be caught"),
    "idle": N_("Not reached"),
}


def lever_list(kinds: list[str]) -> str:
    return listing(_(LEVERS[kind]).lower() for kind in kinds)


def obstacle_text(kinds: list[str], reason: str) -> str:
    levers = lever_list(kinds)
    return _(
        "{levers}: not available, as {reason}.", levers=levers.capitalize(), reason=_(_OBSTACLES[reason])
    )


def policy_note(policy: Policy, left_out: tuple[LeftOut, ...], there: str) -> str:
    """What Explore, Tipping points and Map show of a policy. `there` says where their model leads."""
    included = [
        kind
        for kind in policy.starts
        if kind in CONSTANT_LEVERS or (kind == "seasons" and kind not in left_out)
    ]
    sentences = [_("Included from Manage: {levers}.", levers=lever_list(included))] if included else []
    if left_out:
        sentences.append(
            _(
                "The verdict covers everything, but this tab plots the long-run model, which leaves out "
                "{things}. In that model: {outcome}",
                things=listing(_(_LEFT_OUT[code]) for code in left_out),
                outcome=there[0].lower() + there[1:],
            )
        )
    return " ".join(sentences)


def effect_name(effect: str) -> str:
    return _(_EFFECT_NAMES[effect])
