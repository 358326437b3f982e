"""What roads share with code that loads no NumPy."""

EARTH_RADIUS = 6371.0088  # km
NO_ROAD = 10**9  # the time of a leg that cannot be driven: longer than the depot is open, so that no route takes it
