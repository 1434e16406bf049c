"""Attractor classification: where a start ends up, Lyapunov exponents, and grids of such answers."""
