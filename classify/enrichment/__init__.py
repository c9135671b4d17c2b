"""Filling a lead's blanks from data providers, within a budget."""
