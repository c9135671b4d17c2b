"""The outbox: what happened, and who must still react to it."""
