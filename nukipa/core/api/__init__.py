"""Conventions shared by all of the REST API."""
