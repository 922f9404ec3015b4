"""An analyst's picks, windows and flags, in an SQLite file."""
