"""Ruin and recreate under simulated annealing. `docs/search.md` describes the method."""
