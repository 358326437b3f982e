"""Central dispatch: what the dispatcher knows, how its strategy is asked and checked, and what it commits."""
