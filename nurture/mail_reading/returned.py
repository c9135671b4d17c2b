"""Separates a server's own words from the copy of the original that it sends back."""

import re
from dataclasses import dataclass

from nurture.mail_reading.envelope import addresses, message_ids
from nurture.mail_reading.mime import Headers, Part

LONGEST_NOTICE = 12_000
COPY_BEGINS = re.compile(
    r"^[ \t>|]{0,8}(?:(?:received|return-path|dkim-signature|mime-version|x-nukipa-message):\s"
    r"|[-=* ]{0,40}(?:this is a copy of|below this line is|original (?:message|mail)(?: follows| headers| info)?"
    r"[-=* :.]{0,40}$|unsent message follows|the header of the original|included is a copy|message headers follow"
    r"|returned message[-= ]{0,40}$|diagnostic information: original))",
    re.I | re.M,
)
INDENT = re.compile(r"^[ \t>|]{1,8}(?=[\w-]{2,30}:)", re.M)


@dataclass(frozen=True)
class Returned:
    notice: str
    original: Headers

    def original_ids(self) -> list[str]:
        quoted = Headers(INDENT.sub("", self.notice))
        return message_ids(self.original["message-id"] or quoted["message-id"])[:1]

    def original_recipients(self) -> list[str]:
        return addresses(self.original["to"])


def split_returned(mail: Part, text: str) -> Returned:
    start = len(text) - len(text.lstrip())
    copy = COPY_BEGINS.search(text, start + 1)
    notice, rest = (text[: copy.start()], text[copy.start() :]) if copy else (text, "")
    enclosed = mail.enclosed()
    if enclosed and ("message-id" in enclosed.headers or "to" in enclosed.headers):
        return Returned(notice[:LONGEST_NOTICE], enclosed.headers)
    attached = [part for part in mail.walk() if part.is_attachment and part.type == "text/plain"]
    rest = rest or "".join(part.text()[:LONGEST_NOTICE] for part in attached[:2])
    return Returned(notice[:LONGEST_NOTICE], Headers(INDENT.sub("", rest)))
