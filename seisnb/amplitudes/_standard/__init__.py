"""The standard model: its linear problem, its fit, its errors and its tests."""
