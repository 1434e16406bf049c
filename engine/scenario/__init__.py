"""The parts of a stored scenario that decide a fishery's future. The page reads the rest."""
