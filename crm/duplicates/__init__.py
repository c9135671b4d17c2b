"""Finding the contacts that are one person, and merging them."""
