"""What tipping points are called and what they mean, and why a branch or a curve ends."""

from collections.abc import Iterable

from app.language import N_, _, listing, number
from app.wording.glossary import TERMS, explanation
from app.wording.names import Names
from app.wording.stops import stop_text
from engine.continuation.results import Bifurcation, BifurcationCurve, Connection

# In full, and short enough for a label in a plot.
_NAMES = {
    "fold": (N_("Fold"), N_("Fold")),
    "branch-point": (N_("Exchange of stability"), N_("Exchange")),
    "hopf": (N_("Hopf point"), N_("Hopf")),
    "period-doubling": (N_("Period doubling"), N_("Doubling")),
    "neimark-sacker": (N_("Neimark-Sacker point"), N_("Neimark-Sacker")),
    "border": (N_("Change of rule"), N_("Change of rule")),
    "fold-of-cycles": (N_("Fold of cycles"), N_("Fold of cycles")),
    "branch-point-of-cycles": (N_("Crossing of cycles"), N_("Crossing")),
    "homoclinic": (N_("Homoclinic orbit"), N_("Homoclinic")),
    "heteroclinic": (N_("Heteroclinic orbit"), N_("Heteroclinic")),
    "cusp": (N_("Cusp"), N_("Cusp")),
    "bogdanov-takens": (N_("Bogdanov-Takens point"), N_("Bogdanov-Takens")),
    "generalized-hopf": (N_("Generalized Hopf point"), N_("Generalized Hopf")),
    "zero-hopf": (N_("Zero-Hopf point"), N_("Zero-Hopf")),
    "double-hopf": (N_("Double Hopf point"), N_("Double Hopf")),
}
_QUALITIES = {
    "supercritical": N_("supercritical"),
    "subcritical": N_("subcritical"),
    "degenerate": N_("degenerate"),
    "transcritical": N_("transcritical"),
    "pitchfork": N_("pitchfork"),
}
_EXCHANGE = N_("Two yearly cycles cross and exchange stability.")
_WITH_SEASONS = {
    "fold": N_("Two yearly cycles meet and vanish, so the system jumps elsewhere."),
    "branch-point": _EXCHANGE,
    "transcritical": _EXCHANGE,
    "period-doubling": N_("The cycle starts to take twice as many years to repeat."),
    "neimark-sacker": N_("Slow swings over several years appear on top of the seasons."),
    "supercritical": N_("They start small, and grow gradually."),
}


def quality(point: Bifurcation | BifurcationCurve | Connection) -> str | None:
    return getattr(point, "criticality", None) or getattr(point, "subtype", None)


def bifurcation_name(point: Bifurcation | BifurcationCurve | Connection, *, discrete: bool = False) -> str:
    name = _(_NAMES[point.kind][0])
    if point.kind == "neimark-sacker" and not discrete:
        name = _("Torus point")
    if isinstance(point, BifurcationCurve) and point.kind == "border" and point.period:
        name = _("Edge of a locked cycle")
    detail = quality(point)
    return f"{name} ({_(_QUALITIES[detail])})" if detail else name


def short_name(point: Bifurcation, *, discrete: bool = False) -> str:
    if point.kind == "neimark-sacker" and not discrete:
        return _("Torus")
    return _("Pitchfork") if point.subtype == "pitchfork" else _(_NAMES[point.kind][1])


def _meaning(key: str, seasonal: bool) -> str:
    return _(_WITH_SEASONS[key]) if seasonal and key in _WITH_SEASONS else explanation(key)


def meaning_text(point: Bifurcation, seasonal: bool = False) -> str:
    words = [_meaning(point.subtype or point.kind, seasonal)]
    if seasonal and (point.kind, point.period) == ("period-doubling", 2):
        words = [_("The yearly cycle gives way to one that repeats every second year.")]
    if point.branches:
        words[0] = f"{listing(point.branches)}: {words[0][0].lower()}{words[0][1:]}"
    if not point.feasible:
        words.append(_("It happens at a negative stock or effort."))
    elif not point.changes_stability:
        words.append(_("Both sides are unstable, so the outcome does not change."))
    elif point.criticality and quality(point) in TERMS:
        words.append(_meaning(point.criticality, seasonal))
    return " ".join(words)


def figures_text(point: Bifurcation, names: Names) -> str:
    facts = []
    if point.period is not None:
        facts.append(_("period {period}", period=names.periods(point.period, 5)))
    if point.frequency is not None:
        facts.append(_("angular frequency {frequency}", frequency=number(point.frequency, 5)))
    if point.lyapunov_coefficient is not None:
        facts.append(_("first Lyapunov coefficient {value}", value=number(point.lyapunov_coefficient, 4)))
    return "; ".join(facts)


def coefficient_help(point: Bifurcation) -> str:
    if point.lyapunov_coefficient is None:
        return ""
    return _("First Lyapunov coefficient: {meaning}", meaning=explanation("lyapunov-coefficient").lower())


def points_text(points: Iterable[Bifurcation], parameter: str, names: Names, finished: bool) -> str:
    said = [
        f"{bifurcation_name(point, discrete=names.model.discrete)}, {number(point.parameters[parameter], 4)}"
        for point in points
    ]
    caveat = _("The search did not finish, so tipping points may be missing.")
    if not said:
        return _("No tipping point was found in this range.") if finished else caveat
    text = _(
        "Tipping points in {parameter}: {points}.", parameter=names.phrase(parameter), points="; ".join(said)
    )
    return text if finished else f"{text} {caveat}"


def curve_meaning(curve: BifurcationCurve, seasonal: bool = False) -> str:
    keys = [curve.kind, *({curve.criticality} & {"subcritical", "supercritical"})]
    words = [_meaning(str(key), seasonal) for key in keys]
    if curve.kind in ("homoclinic", "heteroclinic"):
        early = dict.fromkeys(stop for stop in curve.stops if stop not in ("range", "closed"))
        words += [_("The curve stops because {reason}.", reason=stop_text(stop)) for stop in early]
    return " ".join(words)
