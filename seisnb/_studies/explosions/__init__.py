"""Chapters 09 and 10: how explosions excite Lg, and how Pn spreads."""
