"""Turn a plan's records into corrected samples."""
