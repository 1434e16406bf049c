"""The machinery beneath `fit_state_space`."""
