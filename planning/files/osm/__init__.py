"""OpenStreetMap extracts: which ways a vehicle may drive, and the roads that they make."""
