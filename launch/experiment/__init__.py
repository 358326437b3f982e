"""Running days × strategies × seeds, keeping the results, and reporting on them."""
