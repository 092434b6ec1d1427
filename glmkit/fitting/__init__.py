"""From arrays to an estimate: the basis, the start, boundaries and separation."""
