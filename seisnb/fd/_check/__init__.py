"""The first stage: check the arguments, and read the medium."""
