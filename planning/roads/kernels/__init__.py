"""The compiled search for fastest paths."""
