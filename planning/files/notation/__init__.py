"""How people write numbers, units, times and headings."""
