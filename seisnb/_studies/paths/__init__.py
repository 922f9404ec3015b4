"""Chapters 07 and 08: surface waves across western China."""
