"""Reads an SMS reply by rules alone: no database, no network, no AI."""

from classify.replies.rules.reader import read_reply
from classify.replies.rules.reading import LABELS, Reading

__all__ = ["LABELS", "Reading", "read_reply"]
