"""Chapters 05, 06 and 14: coda decay, its maps, and codas without attenuation."""
