"""The append-only record of administrative decisions."""
