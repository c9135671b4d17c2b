"""The organisations that contacts work for."""
