"""Email: composing, sending, and taking in what comes back."""
