"""What people have allowed, and what they have refused."""
