"""The last stage: turn what the chunks give into seismograms, frames and stores."""
