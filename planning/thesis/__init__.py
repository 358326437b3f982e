"""The thesis's method: `memetic` is its chapter 3; `regions`, `morning`, `arnr` and `approaches` are its chapter 4."""
