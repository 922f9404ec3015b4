"""The slip explorer."""
