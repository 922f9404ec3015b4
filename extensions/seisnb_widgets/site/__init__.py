"""The site explorer."""
