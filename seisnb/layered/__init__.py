"""Waves in flat or spherical layers, by reflectivity."""

from seisnb.layered.simulation import simulate

__all__ = ["simulate"]
