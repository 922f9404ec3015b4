"""Where chunks are built and stepped: on threads or on a cluster, now or later."""
