"""What reading a mail gives. Every string can be stored in PostgreSQL."""

from dataclasses import dataclass, field
from datetime import date as Date
from datetime import datetime
from typing import Literal

Kind = Literal["reply", "auto_reply", "hard_bounce", "soft_bounce", "complaint", "other"]


@dataclass(frozen=True)
class Failure:
    address: str
    is_hard: bool
    diagnostic: str


@dataclass(frozen=True)
class IncomingMail:
    kind: Kind = "other"
    sender: str | None = None
    sender_name: str = ""
    # Who failed or complained; for the other kinds, the sender.
    recipient: str | None = None
    failures: list[Failure] = field(default_factory=list)
    subject: str = ""
    message_id: str = ""
    date: datetime | None = None
    # The messages this one answers, likeliest first.
    references: list[str] = field(default_factory=list)
    is_own_copy: bool = False
    text: str = ""
    asks_to_stop: bool = False
    back_on: Date | None = None
