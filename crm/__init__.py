"""The record: contacts, their timeline, and the ways that leads come in."""
