"""The answer to each step of each lesson, from closed forms and from the papers' corrected results.

A text is the right choice, and a number the right estimate.
"""

_GORDON_SCHAEFER_MEY = 10_000 * (1 + 0.3) / 2
# At the fold of the scaled schooling model with both exponents 0.4; the cost is 2,500 C.
_SCHOOLING_FOLD = 2500 * (0.8**0.8 / (0.6**0.6 * 0.2**0.2)) ** (1 / 0.4)

ANSWERS = {
    "open-access": [
        "At the same size",
        "It falls",
        10_000 / 2,
        "More than {best} t",
        2000 - 1200 / (2e-4 * _GORDON_SCHAEFER_MEY),
    ],
    "bifurcations": [
        "None",
        "At zero",
        "Two",
        "They end up on the same loop",
        "They cross the line together, away from zero",
        "It is thrown far away",
    ],
    "competition": [
        "It grows",
        (0.6 - 3e-5 * 8000) / 2e-4,
        "It dies out all the same",
        "Both species",
        "It grows from zero, after an exchange of stability",
    ],
    "boom-and-bust": [
        "It rises and falls for ever",
        2000 * (1 - 0.4) / (1 + 0.4),
        "It rises and falls for ever",
        "It goes on, more slowly",
        "The fishery settles",
    ],
    "schooling": [
        "It is fished to zero",
        "Yes, the stock recovers for good",
        _SCHOOLING_FOLD,
        "On the inner cycle",
        "The stock collapses",
    ],
    "stages": [
        "It dies out",
        "It swings and never repeats",
        "Useless",
        "It repeats a regular cycle",
        "Only adults",
        "Only juveniles",
    ],
    "choosing-a-policy": [
        "Over 25%",
        "By less than 5%",
        "Between a half and nine tenths",
        "A smaller one",
        "More",
    ],
    "slow-spiral": [
        "Over a hundred times as long",
        "Smaller",
        "The swings grow until the stock collapses",
        "Subcritical",
        "Boom and bust, with collapses",
        "About a third of it",
    ],
}
