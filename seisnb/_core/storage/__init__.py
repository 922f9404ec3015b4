"""Atomic writes, locks, and the one Zarr format."""
