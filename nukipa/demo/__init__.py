"""Invented data for trying Nukipa out, at reserved domains and phone numbers."""
