"""Messages to and from leads, and the one gate that every send passes."""
