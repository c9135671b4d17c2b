"""Long work, kept as rows with progress."""
