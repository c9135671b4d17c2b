"""Plumbing shared by all pages."""
