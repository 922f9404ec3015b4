"""Cores, memory, clusters, compilation and progress."""
