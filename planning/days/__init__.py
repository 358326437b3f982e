"""Days by name or path: Solomon's instances and their stand-ins, generated days, and published benchmarks."""
