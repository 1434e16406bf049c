"""Optimal control of fishing, by direct collocation. Only `symbolic` and `collocation` import CasADi."""
