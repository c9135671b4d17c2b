"""A workspace's accounts with outside providers."""
