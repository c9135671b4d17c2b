"""Two-way sync of contacts with other CRMs."""
