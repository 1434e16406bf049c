"""Curves in the phase plane: zero lines and separatrices."""
