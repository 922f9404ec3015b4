"""Green's functions: from a source in layers or in 3-D, through the mantle, to a station."""
