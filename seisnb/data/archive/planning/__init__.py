"""Join files, channels and events into records, from headers alone."""
