"""The wavefield viewer."""
