"""Model files of the shapes that the catalogue lacks."""

import tomli_w


def model_file(states, parameters, **more):
    """`states` are (equation, start, range) by name, and `parameters` their values."""
    table = {"format": 1, "name": "Own", "time": "continuous", **more}
    table["states"] = {
        name: {"equation": equation, "start": start, "range": list(span)}
        for name, (equation, start, span) in states.items()
    }
    return tomli_w.dumps(table | {"parameters": {name: {"value": v} for name, v in parameters.items()}})


LORENZ = model_file(
    {"x": ("s*(y-x)", 1, (-30, 30)), "y": ("r*x-y-x*z", 1, (-30, 30)), "z": ("x*y-b*z", 1, (-5, 60))},
    {"r": 28.0, "b": 8 / 3, "s": 10.0},
)
FOUR_SPECIES = model_file(
    {
        "a": ("r*a*(1 - a - m*b)", 0.1, (0, 2)),
        "b": ("b*(1 - b - m*c)", 0.2, (0, 2)),
        "c": ("c*(1 - c - m*d)", 0.3, (0, 2)),
        "d": ("d*(1 - d - m*a)", 0.4, (0, 2)),
    },
    {"r": 1.0, "m": 0.25},
)
LOGISTIC_MAP = model_file({"x": ("r*x*(1 - x)", 0.3, (0, 1))}, {"r": 3.2}, time="discrete")
NO_PARAMETERS = model_file({"x": ("1 - x", 0, (0, 2))}, {})
BLOW_UP = model_file({"x": ("a*x^2", 1, (0, 5)), "y": ("b - y", 0, (0, 2))}, {"a": 1.0, "b": 1.0})
UNDAMPED = model_file(
    {"x": ("x*(a - y)", 0.5, (0, 3)), "y": ("y*(x - b)", 0.5, (0, 3))}, {"a": 1.0, "b": 1.0}
)
UNDEFINED = model_file({"x": ("-a - b*sqrt(x)", 1, (-3, 3)), "y": ("-y", 1, (-3, 3))}, {"a": 1.0, "b": 1.0})

MARKUP = '=1+1<a href="https://example.org">x</a><img src=x>%{x}$a$'
WITH_MARKUP = tomli_w.dumps(
    {
        "format": 1,
        "name": MARKUP,
        "time": "continuous",
        "description": MARKUP,
        "time_unit": MARKUP,
        "states": {
            name: {"equation": equation, "start": 0.5, "range": [0, 2], "label": MARKUP, "unit": MARKUP}
            for name, equation in (("x", "x*(r - x - y)"), ("y", "y*(x - c)"))
        },
        "parameters": {
            name: {"value": v, "label": MARKUP, "unit": MARKUP} for name, v in (("r", 1), ("c", 0.4))
        },
        "fishery": {"stock": "x", "effort": "y", "catch": "x*y", "catch_unit": MARKUP},
    }
)
