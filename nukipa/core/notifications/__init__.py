"""Alerts for members, shown live."""
