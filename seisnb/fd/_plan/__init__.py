"""The second stage: decide the grid, the clock, the sources and the outputs of a run."""
