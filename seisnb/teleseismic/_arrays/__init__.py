"""Array records of P: alignment, stacks and the swings measured on them."""
