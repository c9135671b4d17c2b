"""Asks a language model what it makes of a lead. Its answer is advice."""
