"""How large a model may be. Model files come from strangers, so every size has a bound."""

FILE_BYTES = 100_000
STATES = 8
PARAMETERS = 60
DEFINITIONS = 40
FLEETS = 4
LIST_ITEMS = 50
NAME_LENGTH = 40
TEXT_LENGTH = 2_000
EXPRESSION_LENGTH = 1_000
NESTING = 30
EXPONENT = 100
EXPANDED_SIZE = 3_000  # operations in one expression, with its definitions written out
EXPANDED_DEPTH = 120
MAGNITUDE = 1e30
HORIZON = 1e6
