"""Seeded ecological models: stages, patches, predators, Allee effects and quotas, in both kinds of time.

An equation is a sum of terms, and a term is a coefficient times factors. Bionomic is given them as text, and
the oracle as numbers, so that the two share nothing.
"""

import math
import random
from dataclasses import dataclass, field

from tests.support.systems import log_uniform, system

# X and Y are sums of states. The oracle has a formula for each of these, in this order.
FORMS = {
    "size": "{X}",
    "logistic": "(1 - {X}/{a})",
    "theta": "(1 - ({X}/{a})^{b})",
    "allee": "({X}/{a} - 1)",
    "crowding": "1/(1 + {a}*{X})",
    "ricker": "exp({b}*(1 - {X}/{a}))",
    "escape": "exp(-{a}*{X})",
    "clumped_escape": "(1 + {a}*{X}/{b})^(-{b})",
    "ivlev": "(1 - exp(-{a}*{X}))",
    "clumped": "(1 - (1 + {a}*{X}/{b})^(-{b}))",
    "holling2": "{a}*{X}/(1 + {a}*{X})",
    "complement": "(1 - 1/(1 + {a}*{X}))",
    "holling3": "{X}^2/({a}^2 + {X}^2)",
    "ratio": "{X}/({X} + {a}*{Y})",
    "tanh": "tanh({a}*{X})",
    "log": "ln(1 + {a}*{X})",
    "root": "(sqrt(1 + {a}*{X}) - 1)",
}
_RESPONSES = (
    "ivlev",
    "holling2",
    "holling2",
    "complement",
    "holling3",
    "ratio",
    "tanh",
    "log",
    "root",
    "size",
)


@dataclass(frozen=True)
class Factor:
    form: str
    x: tuple[int, ...]
    a: float = 1.0
    b: float = 1.0
    y: tuple[int, ...] = ()


def size(*states):
    return Factor("size", states)


@dataclass
class Ecosystem:
    discrete: bool
    starts: list[float] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    terms: list[tuple[int, float, tuple[Factor, ...]]] = field(default_factory=list)
    features: set[str] = field(default_factory=set)

    def state(self, rng, scale):
        self.starts.append(scale * log_uniform(rng, 0.05, 1))
        self.scales.append(scale)
        return len(self.starts) - 1

    def add(self, state, coefficient, *factors):
        self.terms.append((state, coefficient, factors))

    @property
    def horizon(self):
        return 80 if self.discrete else 250

    def model(self):
        parameters = {}

        def named(value):
            return next((name for name in parameters if parameters[name] == value), None) or new(value)

        def new(value):
            parameters[name := f"p{len(parameters)}"] = value
            return name

        def written(factor):
            form = FORMS[factor.form]
            sums = {
                key: f"({' + '.join(f'n{i}' for i in part)})"
                for key, part in (("X", factor.x), ("Y", factor.y))
            }
            return form.format(
                **sums, **{key: named(getattr(factor, key)) for key in "ab" if f"{{{key}}}" in form}
            )

        equations = [""] * len(self.starts)
        for state, coefficient, factors in self.terms:
            product = "*".join([named(abs(coefficient)), *map(written, factors)])
            equations[state] += f" {'-' if coefficient < 0 else '+'} {product}"
        states = {
            f"n{i}": (text.removeprefix(" + ").strip(), start, 0, 1.5 * scale)
            for i, (text, start, scale) in enumerate(zip(equations, self.starts, self.scales, strict=True))
        }
        return system(states, parameters, "discrete" if self.discrete else "continuous")


def _structure(web, rng):
    structure = rng.choice(("single", "stages", "patches", "rivals"))
    web.features.add(structure)
    return structure


def _allee(web, rng, state, capacity):
    """The factors of an Allee effect, if there is to be one."""
    if rng.random() > 0.25:
        return ()
    web.features.add("allee")
    if not web.discrete and rng.random() < 0.5:
        return (Factor("allee", (state,), capacity * rng.uniform(0.05, 0.3)),)
    return (Factor(rng.choice(("holling2", "ivlev")), (state,), rng.uniform(4, 30) / capacity),)


def _flow_prey(web, rng, capacity):
    structure = _structure(web, rng)
    if structure == "stages":
        stages = [web.state(rng, capacity) for _ in range(rng.choice((2, 2, 3)))]
        adult, crowding = stages[-1], rng.choice(("crowding", "escape"))
        births = Factor(crowding, (adult,), log_uniform(rng, 1, 4) / capacity)
        mates = [factor for factor in _allee(web, rng, adult, capacity) if factor.form != "allee"]
        web.add(stages[0], log_uniform(rng, 1, 12), size(adult), births, *mates)
        for stage in stages[:-1]:
            growth = log_uniform(rng, 0.3, 3)
            web.add(stage, -growth - rng.uniform(0.05, 0.4), size(stage))
            web.add(stage + 1, growth, size(stage))
        web.add(adult, -log_uniform(rng, 0.1, 2), size(adult))
        return stages[rng.randrange(len(stages)) :]
    states = [web.state(rng, capacity) for _ in range(1 if structure == "single" else rng.choice((2, 2, 3)))]
    for state in states:
        own = Factor(
            rng.choice(("logistic", "theta")), (state,), capacity * rng.uniform(0.6, 1), rng.uniform(0.5, 2)
        )
        rate = rng.uniform(0.5, 1.5)
        web.add(state, rate, size(state), own, *_allee(web, rng, state, capacity))
        for other in states:
            if other != state and structure == "rivals":
                web.add(state, -rate * rng.uniform(0.2, 1.8) / capacity, size(state), size(other))
            elif other != state:
                dispersal = log_uniform(rng, 0.01, 0.5)
                web.add(state, -dispersal, size(state))
                web.add(other, dispersal, size(state))
    return states


def _flow_predator(web, rng, prey, capacity, pace, staged):
    form, hunter = rng.choice(_RESPONSES), web.state(rng, capacity)
    young = web.state(rng, capacity) if staged else hunter
    steepness, attack = log_uniform(rng, 1.5, 40) / capacity, pace * rng.uniform(0.5, 2)
    a = {"holling3": 1 / steepness, "ratio": rng.uniform(0.3, 2)}.get(form, steepness)
    attack *= {"size": 3 / capacity, "log": 0.4, "root": 0.4}.get(form, 1)
    efficiency = rng.uniform(0.3, 0.9)
    for each in prey:
        response = Factor(form, (each,), a, y=(hunter,))
        web.add(each, -attack / len(prey), size(hunter), response)
        web.add(young, efficiency * attack / len(prey), size(hunter), response)
    if staged:
        growth = log_uniform(rng, 0.3, 3)
        web.add(young, -1.1 * growth, size(young))
        web.add(hunter, growth, size(young))
    web.add(hunter, -pace * efficiency * log_uniform(rng, 0.15, 1.2), size(hunter))
    return hunter


def _flow(web, rng, capacity):
    prey = _flow_prey(web, rng, capacity)
    if rng.random() < 0.8:
        web.features.add("predator")
        hunter = _flow_predator(web, rng, prey, capacity, 1, rng.random() < 0.25)
        if len(web.starts) < 5 and rng.random() < 0.35:
            _flow_predator(web, rng, [hunter], capacity, log_uniform(rng, 0.03, 0.3), False)
    return prey


def _map(web, rng, capacity):
    structure = _structure(web, rng)
    states = [web.state(rng, capacity) for _ in range(1 if structure == "single" else rng.choice((2, 2, 3)))]
    escape = ()
    if rng.random() < 0.55:
        web.features.add("predator")
        wasp, a, b = web.state(rng, capacity), log_uniform(rng, 0.8, 8) / capacity, log_uniform(rng, 0.5, 5)
        forms = rng.choice((("escape", "ivlev"), ("clumped_escape", "clumped"), ("crowding", "complement")))
        escape = (Factor(forms[0], (wasp,), a, b),)
        web.add(wasp, rng.uniform(0.6, 1.2), size(*states), Factor(forms[1], (wasp,), a, b))

    def births(state, crowd):
        if rng.random() < 0.7:
            density = Factor("ricker", crowd, capacity * rng.uniform(0.6, 1), rng.uniform(0.4, 3.6))
            return 1.0, size(state), density, *_allee(web, rng, state, capacity), *escape
        growth = rng.uniform(1.2, 6)
        density = Factor("crowding", crowd, (growth - 1) / capacity)
        return growth, size(state), density, *_allee(web, rng, state, capacity), *escape

    if structure == "stages":
        web.add(states[0], *births(states[-1], tuple(states[rng.randrange(len(states)) :])))
        for stage in states[:-1]:
            web.add(stage + 1, rng.uniform(0.3, 0.95), size(stage))
        if rng.random() < 0.7:
            web.add(states[-1], rng.uniform(0.05, 0.7), size(states[-1]))
        return states
    for state in states:
        growth, *factors = births(state, (state,))
        others = [other for other in states if other != state]
        if structure == "rivals":
            factors += [Factor("escape", (other,), rng.uniform(0.2, 3) / capacity) for other in others]
        leaving = log_uniform(rng, 0.01, 0.3) if structure == "patches" else 0
        web.add(state, growth * (1 - leaving), *factors)
        for other in others if leaving else ():
            web.add(other, growth * leaving / len(others), *factors)
    return states


def ecosystem(seed):
    rng = random.Random(seed)
    web, capacity = Ecosystem(discrete=seed % 5 >= 3), math.pow(10, rng.randrange(6))
    fished = rng.choice((_map if web.discrete else _flow)(web, rng, capacity))
    if rng.random() < 0.25:
        web.features.add("quota")
        web.add(fished, -capacity * log_uniform(rng, 0.003, 0.2))
    return web
