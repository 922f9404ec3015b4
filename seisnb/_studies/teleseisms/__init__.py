"""Chapters 11 to 13: teleseismic P of explosions and of a rupture."""
