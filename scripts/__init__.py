"""Tools for the project itself. Run them from its root, as ``python -m scripts.NAME``."""
