"""Sequences of steps, and leads' progress through them."""
