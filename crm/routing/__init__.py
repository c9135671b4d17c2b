"""Who gets a new lead, and how soon they must answer it."""
