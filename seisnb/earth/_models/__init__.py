"""Layered models: the class, its files, CRUST1.0 and Earth flattening."""
