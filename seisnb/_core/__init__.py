"""The foundations that every package may use. Private, and free of any method's science."""
