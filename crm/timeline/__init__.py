"""The append-only story of each contact."""
