"""Media on grids: how they are built, and the changes that can be made to them."""
