"""Turning results into tables and figures, and those into HTML, Markdown and CSV."""
