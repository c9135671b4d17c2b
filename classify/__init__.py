"""Judgement: rule scores and AI classification."""
