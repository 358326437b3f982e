"""From a draft to a valid day, in the same way for every format: units, references, defaults and warnings."""
