"""The Zarr store of corrected waveforms, and the ingest that writes it."""
