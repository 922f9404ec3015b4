"""What each file holds, and its samples as they were written."""
