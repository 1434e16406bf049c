"""One line for each technical term."""

from app.language import N_, _

TERMS = {
    "stock": N_("The total weight of the fish of one kind in the sea."),
    "effort": N_("How much fishing is done, such as days at sea in a year."),
    "catchability": N_("How much one unit of effort catches from a given stock."),
    "carrying-capacity": N_("The size that the stock reaches when left alone."),
    "open-access": N_("Anyone may fish, so boats join until no profit is left."),
    "msy": N_("The largest catch that can be taken year after year."),
    "mey": N_("The lasting catch that gives the largest yearly profit."),
    "bifurcation": N_("A value of a parameter at which the long-run behaviour changes in kind."),
    "phase-plane": N_("A plot of one variable against another, in which time traces a path."),
    "equilibrium": N_("A state that stays as it is until something disturbs it."),
    "stable": N_("After a small disturbance the system comes back to it."),
    "unstable": N_("The smallest disturbance can lead away from it."),
    "undecided": N_("The usual test cannot tell whether small disturbances fade or grow."),
    "node": N_("Nearby states move straight toward it or away from it, without swinging."),
    "focus": N_("Nearby states spiral around it."),
    "saddle": N_("It attracts from some directions and repels in others."),
    "saddle-focus": N_("It attracts from some directions and repels in others, with a spiral."),
    "non-hyperbolic": N_("It lies on the very edge between stable and unstable."),
    "no-jacobian": N_("The equations have no derivative here, so there are no eigenvalues."),
    "eigenvalue": N_("The rate at which a small disturbance grows (positive) or fades (negative)."),
    "multiplier": N_(
        "What one step or one turn multiplies a small disturbance by. Below 1 in size, it fades."
    ),
    "recovery-time": N_("The time in which a small disturbance shrinks to 37% of its size."),
    "infeasible": N_("It solves the equations, but with a negative stock or effort."),
    "cycle": N_("A rise and fall that repeats exactly, for ever."),
    "period": N_("The time that one full cycle takes."),
    "nullcline": N_("A line on which one variable stops changing for a moment."),
    "basin": N_("All the starts that lead to the same outcome."),
    "separatrix": N_("A line that parts starts with different futures."),
    "collapse-threshold": N_("A stock below this share of its unfished size counts as collapsed."),
    "invariant": N_("Whatever starts inside stays inside."),
    "lyapunov-exponent": N_("How fast two almost equal starts drift apart. Above zero it means chaos."),
    "lyapunov-coefficient": N_("Negative if the cycles born here are stable, positive if they are unstable."),
    "chaos": N_("Irregular swings that never repeat and cannot be forecast far ahead."),
    "fold": N_("Two equilibria meet and vanish, so the system jumps elsewhere."),
    "branch-point": N_("Two equilibria cross and exchange stability."),
    "transcritical": N_("Two equilibria cross and exchange stability."),
    "pitchfork": N_("One equilibrium splits into three."),
    "hopf": N_("An equilibrium starts to oscillate."),
    "supercritical": N_("Small stable cycles grow gradually out of the equilibrium."),
    "subcritical": N_("No small stable cycle takes over, so the system jumps far away."),
    "period-doubling": N_("The pattern starts to take twice as long to repeat."),
    "neimark-sacker": N_("A new, slower oscillation appears on top of the old behaviour."),
    "border": N_("The equations switch from one rule to another, as when a limit is reached."),
    "fold-of-cycles": N_("Two cycles meet and vanish."),
    "branch-point-of-cycles": N_("Two families of cycles cross."),
    "homoclinic": N_("The swings grow until they run into an unstable equilibrium, and the cycle ends."),
    "heteroclinic": N_(
        "The swings grow until they run from one unstable equilibrium into another, and the cycle ends."
    ),
    "cusp": N_("Two lines of folds meet. Between them there are two more equilibria than outside."),
    "bogdanov-takens": N_("A line of Hopf points ends on a line of folds."),
    "generalized-hopf": N_("The onset of cycles changes here from gradual to abrupt."),
    "zero-hopf": N_("A Hopf point coincides with a fold or a branch point."),
    "double-hopf": N_("Two different oscillations start at once."),
}


def explanation(key: str) -> str:
    return _(TERMS[key])
