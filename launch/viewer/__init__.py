"""A day in the browser, live or replayed, and its figures for papers. The page's own modules are in `web/`."""
