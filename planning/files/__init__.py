"""Reading and writing days, solutions and results. `docs/formats.md` describes the formats."""
