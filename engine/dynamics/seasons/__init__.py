"""Seasonal models: the period map that stands in for their equations, and their paths within a year."""
