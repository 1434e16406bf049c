"""Branches of periodic orbits in one parameter, and their bifurcations."""
