"""Writing to the terminal: notices, progress, a running day and its summary."""
