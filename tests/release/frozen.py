"""Reading the release's fixtures, and comparing today's values with them."""

import json
import math
from pathlib import Path

FOLDER = Path(__file__).parent


def frozen(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))


def losses(old, new, *, rel=0.0, floor=0.0, rules=None, path=""):
    """Each value of `old` that `new` lacks or has changed. New keys are no loss.

    `rules` has, by key, a function to use in place of this one.
    """
    options = {"rel": rel, "floor": floor, "rules": rules}
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from (rules or {}).get(key, losses)(value, new[key], path=f"{path}.{key}", **options)
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list | tuple) and len(old) == len(new):
        for k, pair in enumerate(zip(old, new, strict=True)):
            yield from losses(*pair, path=f"{path}[{k}]", **options)
    elif {type(old), type(new)} <= {int, float}:
        if not math.isclose(old, new, rel_tol=rel, abs_tol=floor):
            yield f"{path} was {old} and is {new}"
    elif type(old) is not type(new) or old != new:
        yield f"{path} was {old!r:.200} and is {new!r:.200}"
