"""Streets: reading OpenStreetMap, putting places on the roads, and finding fastest paths."""
