"""The one way out to other servers."""
