"""Models for the engine's tests: the catalogue's by short names, and systems with known answers."""

import tomli_w

from engine.catalog import built_in
from engine.model import read_model

COMPETITION, SATURATING, SCHOOLING, STAGES = map(
    built_in, ("competition", "saturating-scaled", "cobb-douglas-scaled", "juvenile-adult")
)
ANCHOVY = {
    "r": 0.6564, "s": 0.4815, "K": 8153.616, "L": 11383.08, "p": 350000, "c": 32610, "k": 0.05,
    "alpha": 4e-5, "beta": 7e-4,
}  # fmt: skip
MACKEREL = {
    "r": 0.75, "s": 0.35, "K": 10000, "L": 1000, "p": 80000, "c": 15000, "k": 0.05,
    "alpha": 9.75e-4, "beta": 1.62e-4,
}  # fmt: skip
TWO_CYCLES = {"alpha": 0.836, "beta": 0.7, "B": 0.5, "C": 0.2}
ORBIT_SWEEP = {"b": 1, "f1": 0.8, "f2": 3.6}


def system(equations, parameters, time="continuous", span=(-3, 3), start=0.1):
    """An equation may be (text, start, low, high), and a parameter (value, low, high)."""
    states = {}
    for name, entry in equations.items():
        text, first, *ends = entry if isinstance(entry, tuple) else (entry, start, *span)
        states[name] = {"equation": text, "start": first, "range": ends}
    values = {
        name: {"value": entry[0], "range": entry[1:]} if isinstance(entry, tuple) else {"value": entry}
        for name, entry in parameters.items()
    }
    table = {"format": 1, "name": "test", "time": time, "states": states, "parameters": values}
    return read_model(tomli_w.dumps(table))


# Models with no attractor to find: closed orbits only, a root of a negative number, and an endless drift.
CONSERVATIVE = system({"x": "x*(a - y)", "y": "y*(x - b)"}, {"a": 1, "b": 1}, span=(0, 3), start=0.5)
LEAVES_ITS_DOMAIN = system({"x": "-a - sqrt(x)"}, {"a": 1})
DRIFTING = system({"x": "a/(1 + x^2)"}, {"a": 1e-9})

# The pp2 and lrz demos of AUTO-07p.
PREDATOR_PREY = system(
    {"x": ("p2*x*(1-x)-x*y-p1*(1-exp(-p3*x))", 0.4, 0, 1.2), "y": ("-y+p4*x*y", 0.5, 0, 3)},
    {"p1": (0.68, 0, 1), "p2": 3, "p3": 5, "p4": 3},
)
LORENZ = system(
    {"x": ("sigma*(y-x)", 1, -30, 30), "y": ("rho*x-y-x*z", 1, -30, 30), "z": ("x*y-be*z", 1, -5, 60)},
    {"rho": (28, 0, 30), "be": 8 / 3, "sigma": 10},
)
# Two oscillators that do not touch: Hopf points at a = 0 and b = 0, and a torus where both are positive.
TWO_OSCILLATORS = system(
    {
        "x": "a*x - 1.7*y - x*(x^2 + y^2)",
        "y": "1.7*x + a*y - y*(x^2 + y^2)",
        "u": "b*u - sqrt(2)*v - u*(u^2 + v^2)",
        "v": "sqrt(2)*u + b*v - v*(u^2 + v^2)",
    },
    {"a": 0.5, "b": -0.5},
)
# Cycles of radius r where a + b r^2 - r^4 = 0.
BAUTIN = system(
    {"u": "a*u - v + u*(u^2 + v^2)*(b - u^2 - v^2)", "v": "u + a*v + v*(u^2 + v^2)*(b - u^2 - v^2)"},
    {"a": (-0.1, -1, 1), "b": 1},
)
LOGISTIC = system({"x": "r*x*(1 - x)"}, {"r": 3.5}, "discrete", (0, 1))


def log_uniform(random, low, high):
    return low * (high / low) ** random.random()


def random_competition(random):
    values = {name: value * log_uniform(random, 0.3, 3) for name, value in ANCHOVY.items()}
    return values | {
        "alpha": values["r"] / values["L"] * log_uniform(random, 0.1, 5),
        "beta": values["s"] / values["K"] * log_uniform(random, 0.1, 20),
        "q": values["c"] / (values["p"] * values["K"]) * log_uniform(random, 0.3, 200),
    }


def competition_equilibria(r, s, K, L, p, c, k, alpha, beta, q):
    """Vílchez and Velasco 1999."""
    d, z = r * s - alpha * beta * K * L, c / (p * q)
    y = L * (1 - beta * z / s)
    return {
        "P1": (0, 0, 0),
        "P2": (K, 0, 0),
        "P3": (0, L, 0),
        "P4": (K * s * (r - alpha * L) / d, L * r * (s - beta * K) / d, 0),
        "P5": (z, 0, r * (1 - z / K) / q),
        "P6": (z, y, (r * (1 - z / K) - alpha * y) / q),
    }
