"""The spreading explorer."""
