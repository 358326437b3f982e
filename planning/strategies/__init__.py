"""The dispatch strategies, and the protocol they have in common."""
