"""Reads one incoming email: what kind it is, whom it is about and what it says. No database, no network."""

from nurture.mail_reading.reader import read_mail
from nurture.mail_reading.results import Failure, IncomingMail, Kind

__all__ = ["Failure", "IncomingMail", "Kind", "read_mail"]
