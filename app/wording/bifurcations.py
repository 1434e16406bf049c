"""What tipping points are called and what they mean, and why a branch or a curve ends."""

from collections.abc import Iterable, Sequence

from app.language import N_, _, listing, number
from app.wording.glossary import explanation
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
}
# Where nothing stable is involved, the usual words would tell of a jump that no one sees.
_CROSSINGS = ("branch-point", "transcritical")
_UNSEEN = {
    "fold": N_("Two equilibria meet and vanish."),
    **dict.fromkeys(_CROSSINGS, N_("Two equilibria cross.")),
    "hopf": N_("An unstable cycle branches off an equilibrium."),
}
_UNSEEN_WITH_SEASONS = {
    "fold": N_("Two yearly cycles meet and vanish."),
    **dict.fromkeys(_CROSSINGS, N_("Two yearly cycles cross.")),
}
_CONNECTIONS = ("homoclinic", "heteroclinic")
# Without a flow there are no Hopf points, and the same special points go by other names.
_IN_STEPS = {
    "bogdanov-takens": (
        N_("1:1 resonance"),
        N_("A line on which slow swings begin ends on a line of folds."),
    ),
    "generalized-hopf": (
        N_("Chenciner point"),
        N_("The onset of slow swings changes here from gradual to abrupt."),
    ),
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


def _consequences(point: Bifurcation | BifurcationCurve, key: str, seasonal: bool) -> list[str]:
    if not point.changes_stability:
        unseen = (_UNSEEN_WITH_SEASONS if seasonal else _UNSEEN).get(key)
        why = (
            _("That cycle is unstable, but a start's outcome can change with it.")
            if key in _CONNECTIONS
            else _("Both sides are unstable, so the outcome does not change.")
        )
        return [_(unseen) if unseen else _meaning(key, seasonal), why]
    words = [_meaning(key, seasonal)]
    if point.criticality == "supercritical" and key == "neimark-sacker":
        words.append(_("The new swings start small, and grow gradually."))
    elif point.criticality in ("supercritical", "subcritical"):
        words.append(_meaning(point.criticality, seasonal))
    return words


def meaning_text(point: Bifurcation, seasonal: bool = False) -> str:
    words = _consequences(point, point.subtype or point.kind, seasonal)
    if seasonal and (point.kind, point.period) == ("period-doubling", 2) and point.changes_stability:
        words[0] = _("The yearly cycle gives way to one that repeats every second year.")
    if point.branches:
        words[0] = f"{listing(point.branches)}: {words[0][0].lower()}{words[0][1:]}"
    if not point.feasible:
        words[1:] = [_("It happens at a negative stock or effort.")]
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


def curve_meaning(curves: Sequence[BifurcationCurve], seasonal: bool = False) -> str:
    """Of curves that share a name."""
    curve = max(curves, key=lambda each: each.changes_stability)
    words = _consequences(curve, curve.kind, seasonal)
    if curve.kind in _CONNECTIONS:  # only these end in the open, with no marker to say why
        evident = ("range", "closed", "codimension-two")
        early = dict.fromkeys(stop for each in curves for stop in each.stops if stop not in evident)
        words += [_("The curve stops because {reason}.", reason=stop_text(stop)) for stop in early]
    return " ".join(words)


def special_point_words(point: Bifurcation, iterated: bool) -> tuple[str, str, str]:
    """For a point on a map: its name, the same in short, and its meaning."""
    if iterated and point.kind in _IN_STEPS:
        name, meaning = map(_, _IN_STEPS[point.kind])
        return name, name, meaning
    return bifurcation_name(point), short_name(point), explanation(point.kind)
