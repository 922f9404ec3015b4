"""Chapters 01 to 04: processing, relocation and spectral amplitudes."""
