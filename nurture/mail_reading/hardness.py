"""Whether a server's explanation means that the address, or its domain, does not exist.

Servers misuse status codes, so their words count first. What stays unclear is soft: that costs one more mail,
where a wrong "hard" loses the lead.
"""

import re

from nurture.mail_reading.envelope import ADDRESS
from nurture.mail_reading.phrases import any_of, plain

_WHO = (
    r"(?:user(?:name|id)?|recipient|mailbox|(?:e-?mail )?address(?:ee)?|account|alias|local[ -]part|rcpt)(?:\(s\)|s)?"
)
_WHERE = r"(?:host|domain)(?: name)?"

NO_SUCH_ADDRESS = any_of(
    rf"\b(?:unknown|invalid|no such|non-?existent|bad|illegal|unrecognized|unrouteable|unroutable|not a valid|no valid)"
    rf" (?:or illegal |local |virtual |destination |final delivery |e?-?mail )?(?:{_WHO}|{_WHERE}|person)\b",
    rf"\b(?:{_WHO}|{_WHERE}|@)(?: name)?:? (?:[\"'(<\[]\S{{0,80}} |@ )?(?:is |was |has )?(?:unknown|invalid"
    r"|not found|not known"
    r"|not exist|not recogni[sz]ed|not listed|not valid|wrong|no longer (?:exists|valid|in use|on)"
    r"|(?:could ?n[o']t|cannot) be found"
    r"|wasn't found|moved)\b",
    r"\bdoes ?n[o']t exist\b|\bdoesn't have an? \S+ account\b|\bno mailbox\b|\bnot our (?:customer|user)\b",
    r"\brecip(?:ient)?notfound\b|\bnxdomain\b|\bnull mx\b|\bno mx\b|\bdoes not accept (?:e-?)?mail\b(?! from)",
    r"\b(?:could ?n[o']t|can ?not|can't|unable to) (?:find|resolve|locate) (?:any |the |a )?(?:host|domain"
    r"|recipient|user|mail)",
    r"\bindicated no smtp service\b|\bcheck (?:if|that) (?:the )?address is correct\b|\bnot a registered \S+ user\b",
    r"\b(?:host|domain) \S{1,99} not found\b|\b5\.1\.1 \S{1,9} inactive\b",
    r"\bname or service not known\b|\bnot listed in (?:the )?(?:domino|public|address)|\bno (?:account|user) by that\b",
    r"\b5\.4\.1 .{0,80}recipient address rejected: access denied|\brecipient address rejected: undeliverable address",
    r"\b(?:empfanger|benutzer|adresse|postfach)\b.{0,40}(?:unbekannt|existiert nicht|nicht gefunden)",
    r"\bunbekannter (?:empf|benu)",
    r"\b(?:utilisateur|destinataire|adresse) (?:est )?(?:inconnue?|introuvable)\b|\bn'existe pas\b",
    r"\b(?:usuario|destinatario) desconocido\b|\bno existe\b|\bno se (?:ha encontrado|encontro) la direccion",
    r"存在しません|見つかりません|ディレクトリ(?:のリスト)?にありません|不存在|не существует",
)
ABOUT_THE_SENDER = any_of(
    r"\bsender(?:'s)? (?:address |domain |e-?mail )?(?:\S+ )?(?:rejected|verif|unknown|invalid|denied|refused|not "
    r"|does|is )",
    r"\b(?:invalid|unknown|bad|unroute?able|domain of) sender\b|\bfrom:? (?:address|header|domain)\b|\b5\.1\.[78]\b",
    r"\b(?:after|reply to) mail from\b|\bclient host\b|\breverse (?:dns|lookup|hostname)\b|\bptr\b|\bhelo command\b",
    r"\bmy name was rejected\b|\b(?:after|reply to) (?:helo|ehlo)\b",
    r"\b(?:spf|dkim|dmarc)\b.{0,40}\b(?:fail|polic|reject)",
)
# These sound like a missing address and are not.
FALSE_ALARM = any_of(
    r"\b550:? : user unknown",  # KDDI's filter; for a missing user it names the address.
    r"\bhost not found, try again\b|\bmalformed or unexpected name server reply\b",
    r"\bgoogle ?groups?\b|\bgroupes? google|\bgoogle 群組|\bprocmail:|\brecipient preferences\b",
)
# A server that took the recipient and then refused the content is filtering, whatever it says.
REFUSED_AFTER_CONTENT = any_of(
    r"\bend of data\b|\bsmtp command data\b|>>> data <<< 550 unknown user(?!.{0,200}<<< 503)"
)
USER_UNKNOWN = any_of(r"\b(?:user unknown|unknown user|no such user)\b")
# Amazon SES puts this before every refusal.
BOILERPLATE = re.compile(r"5\.1\.0 - unknown address error")
MAILBOX_FULL = any_of(
    r"\bquota\b|\b(?:mail ?box|mail ?folder|inbox|disk) (?:\S+ )?(?:is )?full\b|\bmailboxfull\b"
    r"|\binsufficient (?:\w+ )?(?:storage|space)"
)
STILL_TRYING = any_of(
    r"\bwarning (?:message )?only\b|\bonly a warning\b|\b(?:has been|was|is) delayed\b|\bnot yet been delivered\b",
    r"\bwill (?:keep trying|retry|be retried|continue)\b|\bdo not (?:need|have) to resend\b|\bdelivery incomplete\b",
)
OTHER_CAUSE = any_of(
    r"\bspam|\bblock|\bblack ?list|\bpolicy\b|\bvirus\b|\brelay(?:ing)? (?:access )?(?:denied|not)|\breputation\b",
    r"\btoo (?:large|big|many)\b|\b(?:disabled|suspended|inactive|frozen|locked)\b|\bloop|\bauthenticat",
    r"\bnot authori[sz]ed",
)
BLOCK_LIST = re.compile("spamhaus|spamcop|barracudacentral|dnsbl", re.I)
MAILBOX_REFUSED = any_of(
    r"\bmailbox (?:is )?(?:unavailable|not available)\b|\brecipient (?:address )?rejected\b(?!:)|\b5\d\d @ rejected$"
)
STATUS = re.compile(r"(?<![\d.])[245]\.\d\.\d{1,3}(?!\.?\d)")
TEMPORARY_REPLY = re.compile(r"(?:^|[ :;(])4[25][0-4][ -]")
HARD_STATUSES = {"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.4.4", "5.4.310"}
LINK = re.compile(r"https?://\S+")


def hardness(explanation: str, status: str = "", transcript: str = "") -> bool | None:
    """True for hard, False for soft, and None where the explanation names no cause."""
    # Addresses and links can spell anything, such as unknown-user@ or /spam-policy.
    words = BOILERPLATE.sub("", plain(ADDRESS.sub("@", LINK.sub("", explanation))))
    statuses = [code for code in STATUS.findall(f"{words} {status}") if not code.endswith(".0.0")]
    if any(cause.search(words) for cause in (ABOUT_THE_SENDER, MAILBOX_FULL, STILL_TRYING, FALSE_ALARM)):
        return False
    is_vague = USER_UNKNOWN.search(words) and "5.1.1" not in STATUS.findall(words)
    if is_vague and REFUSED_AFTER_CONTENT.search(f"{words} {plain(transcript)}"):
        return False
    is_temporary = statuses[0].startswith("4") if statuses else bool(TEMPORARY_REPLY.search(words))
    if is_temporary:
        return False
    if NO_SUCH_ADDRESS.search(words):
        return True
    if OTHER_CAUSE.search(words) or BLOCK_LIST.search(explanation):
        return False
    if HARD_STATUSES.intersection(statuses):
        return True
    if any(code.startswith(("5.2.", "5.3.", "5.6.", "5.7.")) for code in statuses):
        return False
    return True if MAILBOX_REFUSED.search(words) else None
