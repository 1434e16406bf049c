"""Stepping a flow and iterating a map, in coordinates that keep tiny states accurate."""
