"""Results and solutions: reading them for a check, and writing them for other programs."""
