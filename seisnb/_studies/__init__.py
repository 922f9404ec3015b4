"""Stand-ins, models and experiments that belong to one study. Its chapters call them."""
