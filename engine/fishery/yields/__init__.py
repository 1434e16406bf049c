"""Equilibrium yield: the steady states that constant fishing holds, and the best among them."""
