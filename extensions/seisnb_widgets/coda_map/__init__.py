"""The coda map explorer."""
