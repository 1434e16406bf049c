"""The symbols and colours of tipping points."""

SYMBOLS = {
    "fold": "square",
    "branch-point": "diamond",
    "hopf": "star",
    "period-doubling": "triangle-down",
    "neimark-sacker": "star",
    "border": "hexagon",
    "fold-of-cycles": "triangle-up",
    "branch-point-of-cycles": "diamond-wide",
    "homoclinic": "circle",
    "heteroclinic": "bowtie",
    "cusp": "triangle-up",
    "bogdanov-takens": "square",
    "generalized-hopf": "star",
    "zero-hopf": "diamond",
    "double-hopf": "hexagram",
}

# Curves run over fills of every hue, so they are deeper than any on a light map, and paler on a dark one.
CURVE_COLOURS = {
    "fold": ("#9e0f00", "#ffbf9e"),
    "branch-point": ("#005c32", "#6ff2b8"),
    "hopf": ("#10181f", "#ffffff"),
    "period-doubling": ("#960073", "#ffb0e8"),
    "neimark-sacker": ("#3d5200", "#d4f07a"),
    "border": ("#48525c", "#c4ccd4"),
    "fold-of-cycles": ("#5511c2", "#cdbfff"),
    "branch-point-of-cycles": ("#00566b", "#7fe9f5"),
    "homoclinic": ("#0040c7", "#a3d3ff"),
    "heteroclinic": ("#664700", "#ffe066"),
}
