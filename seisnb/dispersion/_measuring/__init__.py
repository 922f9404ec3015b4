"""Group velocities of records: the bank of filters, the ridge, the noise and the edits."""
