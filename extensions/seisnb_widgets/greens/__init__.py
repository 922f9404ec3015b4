"""The Green's function explorer."""
