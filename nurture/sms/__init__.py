"""The providers of texts and calls."""
