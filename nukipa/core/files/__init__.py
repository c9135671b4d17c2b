"""Uploads and exports, kept in PostgreSQL so that no process depends on one machine's disk."""
