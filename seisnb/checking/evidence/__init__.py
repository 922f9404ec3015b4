"""One pass over the samples, and the few numbers that it keeps of each record."""
