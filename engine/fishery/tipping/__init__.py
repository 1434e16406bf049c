"""Tipping points: how far a value can move before a fishery's outcome changes."""
