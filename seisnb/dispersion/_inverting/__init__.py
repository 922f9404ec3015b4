"""Layered models and sections from group velocities."""
