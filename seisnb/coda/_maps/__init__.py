"""Maps of per-record values: kernels, inversion, interpolation and appraisal."""
