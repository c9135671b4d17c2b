"""Work that waits for an admin's yes."""
