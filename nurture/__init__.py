"""Outreach: the top layer, which may import all the others."""
