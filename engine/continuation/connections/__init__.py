"""Connecting orbits: homoclinic and heteroclinic, along one parameter and in two."""
