"""Keeps workspaces apart, with PostgreSQL's row-level security."""
