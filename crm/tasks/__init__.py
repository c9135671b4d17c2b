"""Things that a rep should do."""
