"""Seeded fisheries under random levers, and what their verdicts must meet. Run it for a sweep."""

import sys
from dataclasses import replace

import numpy as np

from engine.fishery.long_run import long_run, run_longer
from engine.fishery.margins import SETTING, broad_outcome
from engine.fishery.policy import obstacle
from engine.fishery.risk import Uncertainty
from engine.fishery.verdict import verdict
from tests.support.fisheries import case, own_model

GROWTH = ("r*x*(1 - x/K)", "r*x*(1 - (x/K)^2)", "2*r*x*(x/K - 0.1)*(1 - x/K)")
ROLES = {"stock": "x", "effort": "E", "catchability": "q", "price": "p", "cost": "c"}
STEP = 0.004  # of the value: more than the margins' own error


def random_case(seed):
    random = np.random.default_rng(seed)
    uniform, growth = random.uniform, GROWTH[seed % len(GROWTH)]
    free, steps = random.random() < 0.6, random.random() < 0.25
    equations = {"x": (f"{'x + ' * steps}{growth} - q*E*x", 60)}
    values = {"r": 0.5, "K": 100, "q": 0.01, "p": 10, "c": 4}
    if free:
        equations["E"] = ("E*exp(b*(p*q*x - c))" if steps else "b*(p*q*x - c)*E", 15)
    roles = ROLES | {"catch": "q*E*x", "capacity": "K"}
    model = own_model(
        equations,
        values | ({"b": 0.03} if free else {"E": 20}),
        roles,
        time="discrete" if steps else "continuous",
    )
    changes = {"r": uniform(0.3, 0.9), "c": uniform(1.5, 7)} | ({} if free else {"E": uniform(5, 40)})
    policies = {
        "quota": {"quota": uniform(0.4, 1.1) * 25 * changes["r"], "taken": int(random.random() < 0.7)},
        "cap": {"cap": uniform(10, 40)},
        "tax": {"tax": uniform(0, 4)},
        "season": {"closed": uniform(0.1, 0.5)},
        "rule": {"rule_rate": uniform(0.1, 0.4), "rule_trigger": 40, "rule_limit": 15},
    }
    pressures = {"loss": {"loss": uniform(0.2, 0.8)}, "creep": {"creep": uniform(0.005, 0.04)}}
    levers = {}
    for group, chance in ((policies, 0.9), (pressures, 0.5)):
        kind = random.choice([kind for kind in group if not obstacle(model, kind)])
        if random.random() < chance:
            levers[str(kind)] = group[kind] | {"from": int(random.choice([0, 0, 5, 15, 45]))}
    return case(model, {"x": uniform(15, 95)}, changes, **levers)


def _moved(fishery, name, value):
    if name.startswith(SETTING):
        values = {**fishery.policy.values, name.removeprefix(SETTING): value}
        return replace(fishery, policy=replace(fishery.policy, values=values))
    return replace(fishery, parameters={**fishery.parameters, name: value})


def faults(fishery, years=40):
    found = verdict(fishery, years, Uncertainty(replicates=60), all_margins=True)
    ahead, risk, status, wrong = found.prospect, found.risk, found.status, []
    stock, lasting = ahead.projection.states[:, 0], run_longer(fishery, 600)
    fails = stock[-1] < ahead.limit or stock.min() < 0.1 or risk.collapsed[-1] > 0.05
    fails = fails or lasting.collapse_time is not None
    worries = stock.min() < ahead.limit or stock[-1] < 0.899 * ahead.bmsy or risk.below.max() > 0.05
    if fails and status != "danger":
        wrong.append(f"{status}, though it fails")
    if (
        status == "danger"
        and not fails
        and run_longer(fishery, 3000).stock[years:].min() > 1.05 * ahead.limit
    ):
        wrong.append("danger, though nothing fails")
    near = found.margins.nearest and abs(found.margins.nearest.change) <= 0.1
    if (worries or near) and status == "safe":
        wrong.append("safe, though there is cause for caution")
    if status == "undetermined":
        wrong.append(f"undetermined: {found.gaps}")
    now = long_run(fishery)
    for margin in found.margins.from_today[:3]:
        step = STEP * margin.value * np.sign(margin.change)
        if abs(margin.change) < 2 * STEP:
            continue
        cases = [_moved(fishery, margin.parameter, margin.value + side * step) for side in (-1, 1)]
        inside, outside = map(long_run, cases)
        if broad_outcome(inside.fate) != broad_outcome(now.fate):
            wrong.append(f"the outcome changes inside {margin}")
        jumped = (
            inside.stock
            and outside.stock
            and abs(outside.stock[0] - inside.stock[0]) > 0.09 * inside.stock[0]
        )
        if broad_outcome(outside.fate) == broad_outcome(now.fate) and not jumped:
            wrong.append(f"the outcome holds outside {margin}")
        # The years alone, with no classifier, must show the same collapse.
        for each, end in zip(cases, (inside, outside), strict=True):
            if run_longer(each, 250).collapse_time is not None and not end.fate.collapses:
                wrong.append(f"a collapse is missed beside {margin}")
    return wrong


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 200)
    failed = [print(seed, wrong, flush=True) for seed in seeds if (wrong := faults(random_case(seed)))]
    sys.exit(f"{len(failed)} of {len(seeds)} fisheries have a fault" if failed else 0)
