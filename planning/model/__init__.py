"""The values that everything else is written in. Nothing here imports numpy."""
