"""The numerical method: the grid, the stencils, the edges and attenuation. It runs nothing."""
