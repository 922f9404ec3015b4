"""The kappa fitter."""
