"""Reading what a lead texts back."""
