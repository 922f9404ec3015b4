"""The fourth stage: advance a chunk in time."""
