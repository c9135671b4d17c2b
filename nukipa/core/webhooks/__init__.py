"""Tells other programs of the published events."""
