"""The stack editor."""
