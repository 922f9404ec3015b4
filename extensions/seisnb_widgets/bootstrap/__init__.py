"""The explorers of samples."""
