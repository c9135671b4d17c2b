"""Clara and her specialists."""
