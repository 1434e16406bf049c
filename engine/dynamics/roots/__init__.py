"""The search for equilibria on every face, and their stability."""
