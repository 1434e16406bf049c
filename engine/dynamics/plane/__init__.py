"""Regimes over a plane of two parameters: which cells to compute, and what each takes from its neighbours."""
