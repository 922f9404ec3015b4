"""The coda fitter."""
