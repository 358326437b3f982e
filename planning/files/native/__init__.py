"""Our own formats: day files, order lists, fleets, histories, matrices and roads."""
