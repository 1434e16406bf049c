"""One module a command. Its `add_parser` sets what to `run`: a call to the `bionomic` package."""
