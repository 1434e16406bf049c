"""Seeded damage to texts and to JSON, and the check that a reader bears it."""

import copy
import re
import time
import tracemalloc

from engine.errors import InputError

# Far above what any input needs: these catch a runaway, and measure no speed.
SECONDS = 10
MEGABYTES = 60

PIECES = [
    *"()[]{}=,.'\"\n\r\t\\#@!%^*/+-<>&|;: \0\x1a\xa0\ufeff\u2028ñ²٣−",
    *(
        "..",
        "**",
        "0",
        "1e999",
        "1e-999",
        "1e30",
        "5e-324",
        "999999999",
        "nan",
        "inf",
        "t",
        "j",
        "pi",
        "{name}",
    ),
]
VALUES = [
    *(None, True, 0, -1, 0.5, 3, 2**63, 1e30, 1e300, -1e300, 5e-324, "", "x", "1", "{name}", "q" * 3000),
    *([], [[]], [0, 0], [1, None], ["x"], [{}], {}, {"x": 1}, {"": {}}, {"name": []}),
]


def damaged_text(text, random):
    """With one to three words lost, doubled, moved, replaced or repeated at length, or its end cut off."""
    words = re.findall(r"\w+|\W", text)
    for _ in range(random.choice([1, 1, 2, 3])):
        at, other = random.randrange(len(words) + 1), random.randrange(len(words) + 1)
        span = slice(at, at + random.choice([0, 1, 1, 1, 2, 6]))
        words[span] = random.choice(
            [
                [],
                [random.choice(PIECES)],
                [random.choice(PIECES)],
                words[other : other + 1],
                words[other : other + 1],
                words[other : other + 8],
                words[span] * random.choice([2, 40, 900]),
            ]
        )
    text = "".join(words)
    return text[: random.randrange(len(text) + 1)] if random.random() < 0.05 else text


def _places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from _places(value)


def damaged_data(data, random):
    """A copy with one value lost, replaced, or swapped for another of its own."""
    data = copy.deepcopy(data)
    places = list(_places(data))
    (holder, key), (other, other_key) = random.choice(places), random.choice(places)
    chance = random.random()
    if chance < 0.15:
        del holder[key]
    else:
        holder[key] = copy.deepcopy(other[other_key] if chance < 0.35 else random.choice(VALUES))
    return data


def outcome(read, source):
    """What `read` makes of `source`, or None for a refusal that can be read. Anything else fails the test."""
    tracemalloc.start()
    start = time.process_time()
    try:
        return read(source)
    except InputError as error:
        assert 10 < len(str(error).encode()) < 1000, str(error)[:200]
        return None
    finally:
        seconds, (_, peak) = time.process_time() - start, tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert seconds < SECONDS
        assert peak < MEGABYTES * 1e6
