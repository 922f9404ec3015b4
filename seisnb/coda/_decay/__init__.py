"""The decay of each coda: its window, its fit, and means over many."""
