"""Virtual time: who takes a turn when, kept in a log and paced against the wall clock. Knows nothing of routing."""
