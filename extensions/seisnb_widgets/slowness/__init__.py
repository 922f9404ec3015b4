"""The slowness explorer."""
