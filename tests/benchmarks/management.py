"""Risk ensembles, safety margins, reference points and optimal paths."""

import tracemalloc
from functools import partial

from engine.catalog import built_in
from engine.fishery.advice import advise, cost_of_waiting
from engine.fishery.exploitation import optimal_path
from engine.fishery.goals.goal import Goal
from engine.fishery.margins import safety_margins
from engine.fishery.reference import reference_points
from engine.fishery.risk import Uncertainty, run_ensemble
from engine.fishery.strategies import strategy_matrix, trade_offs
from engine.fishery.verdict import verdict
from tests.benchmarks.release import beside_release
from tests.benchmarks.timing import Row, best_time
from tests.support.fisheries import RULE, case


def _ensemble(fishery, replicates):
    return partial(run_ensemble, fishery, 50, Uncertainty(replicates=replicates))


def _futures(model, replicates):
    from engine.catalog import built_in
    from engine.fishery.risk import Uncertainty, run_ensemble
    from tests.support.fisheries import case

    fishery = case(built_in(model))
    return lambda: run_ensemble(fishery, 50, Uncertainty(replicates=replicates)).failed


def _peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _optimal_row(name):
    solve = partial(optimal_path, built_in(name), {}, {})
    assert solve().failure is None
    return Row(f"The optimal path of {name}", f"{best_time(solve, 1):.2f} s", "about 3 s")


def run():
    competition, ruled = built_in("competition"), case(rule=RULE | {"rule_change": 0.15})
    few, many = _ensemble(ruled, 1000), _ensemble(ruled, 10_000)
    seconds = best_time(few)
    anchovy = beside_release(_futures, "competition", 1000)
    margins = best_time(partial(safety_margins, competition, {}, {}), 3)
    points = best_time(partial(reference_points, competition, {}))
    low = case(start={"x": 2500}, quota={"quota": 1100})
    verdicts = [
        best_time(partial(verdict, each, 50, Uncertainty()), 3) for each in (low, ruled, case(competition))
    ]
    overfished, rebuild, chance = (
        case(start={"x": 2500, "E": 2400}),
        Goal("rebuild", "quota", 10),
        Uncertainty(),
    )
    goals = (rebuild, Goal("risk", "quota", 10), Goal("value", "tax", 10))
    advice = [best_time(partial(advise, overfished, goal, 50, chance), 2) for goal in goals]
    matrix = best_time(partial(strategy_matrix, overfished, rebuild, 50, chance, near=900), 2)
    waiting = best_time(partial(cost_of_waiting, overfished, rebuild, 50, chance), 2)
    front = best_time(partial(trade_offs, overfished, 50, chance), 2)
    return [
        Row(
            "Advice: rebuild by quota, risk by quota, value by tax",
            ", ".join(f"{each:.1f} s" for each in advice),
            "about 2 s",
        ),
        Row("Kobe II strategy matrix", f"{matrix:.1f} s", "3 s"),
        Row("The cost of waiting; the trade-offs", f"{waiting:.1f} s; {front:.1f} s", ""),
        Row(
            "The verdict with its risk and margins: a quota, a control rule, the anchovy",
            ", ".join(f"{each:.2f} s" for each in verdicts),
            "about 1 s",
        ),
        Row(
            "1,000 futures of 50 years: gordon-schaefer under a control rule",
            f"{seconds:.2f} s",
            "about 0.5 s",
        ),
        Row("1,000 futures of 50 years: competition", str(anchovy), "about 0.5 s"),
        Row("Ten times the futures: time", f"{best_time(many, 3) / seconds:.1f} times", "10 times at most"),
        Row(
            "Ten times the futures: memory",
            f"{_peak_bytes(many) / _peak_bytes(few):.1f} times",
            "10 times at most",
        ),
        Row("All safety margins of competition", f"{margins:.2f} s", "about 2 s"),
        Row("Reference points of competition", f"{1000 * points:.0f} ms", ""),
        *map(_optimal_row, ("gordon-schaefer", "cobb-douglas", "competition", "juvenile-adult")),
    ]
