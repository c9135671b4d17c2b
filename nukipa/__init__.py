"""Nukipa, a self-hosted lead CRM."""
