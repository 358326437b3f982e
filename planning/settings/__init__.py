"""Everything that can be set about planning: the run's settings, and a group of parameters for each method."""
