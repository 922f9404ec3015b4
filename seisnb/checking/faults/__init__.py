"""One test for each kind of fault, on the evidence of the whole network."""
