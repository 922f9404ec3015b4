"""Elevations: their files, their resampling, and the free surface that they give a medium."""
