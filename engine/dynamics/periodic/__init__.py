"""Periodic orbits: shooting, the Poincaré map and Floquet multipliers."""
