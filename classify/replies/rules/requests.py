"""Requests in English sentences that we stop, and whether each is meant outright."""

import re
from collections.abc import Iterator

from classify.replies.rules.message import Message
from classify.replies.rules.patterns import (
    END,
    ME,
    PAUSE,
    START,
    TEXTS,
    THESE,
    after,
    before,
    either,
    ends_with,
    gap,
    phrases,
)

CONTACTING = either(
    "texting|messaging|contacting|calling|phoning|emailing|spamming|smsing|soliciting|writing to|reaching out",
    "bothering|bugging|harassing|pestering|annoying me|hounding|badgering|following up|blowing up my phone",
    f"(?:trying to|attempting to) (?:contact|reach|sell|text|call)|(?:using|hitting up|writing|talking to) {ME}",
)
CONTACT = either("text|message|contact|sms|spam|solicit|bother|harass|pester|bug|write to|reach out to|email")
CHANNELS = rf"(?:(?:call|text|email|message|write|contact) (?:me )?(?:, )?(?:or |and |nor )?){{0,3}}"
DO_NOT = either(
    "(?:do not|never)(?: you)?(?: ever| dare)?",
    "(?:you|you to|please|you would|you will|better|rather you|prefer you) (?:did )?not(?: to)?",
)
STUFF = either(TEXTS, "stuff|crap|shit|junk|bullshit|bs|garbage|trash|nonsense")
LIST = either(
    "lists?|database|databases|system|records?|contacts|rolls?|files?|campaigns?|distribution|crm|subscription", TEXTS
)
DETAILS = either("number|phone|cell|name|info|information|data|details|contact")
WHO = either("me|us", f"(?:my|our) (?:\\w+ )?{DETAILS}", "(?:this|the) (?:phone |cell )?(?:number|contact)")
AGAIN = either("again|any more|ever|any further|in (?:the )?future")

REQUEST = phrases(
    # Stop texting me.
    f"(?:stop|stp|quit|cease|discontinue|refrain from|knock off)(?: please| with)?(?: the| all| your)? {CONTACTING}",
    f"(?:stop|quit|cease) (?:call|contact|send|email) {ME}",
    f"(?:stop|quit|cease|refrain from) sending(?: {ME})?(?:{PAUSE}| {gap(4)}(?:{STUFF}|these|this|them|things|anything))",
    f"(?:stop|quit|cease|discontinue|halt|enough)(?: with| of)? {THESE}(?:{TEXTS}|calls|contact)",
    f"(?:cancel|end|turn off) (?:all|these|your|the|my|future|further) {THESE}(?:texts|messages|sms|communications?)",
    "cease and desist",
    # Don't text me.
    f"{DO_NOT} {CHANNELS}{CONTACT} (?:(?:or|and) \\w+ )?(?:{ME}|here|{AGAIN})",
    f"{START}(?:please )?do not {CHANNELS}(?:text|contact|message|solicit){PAUSE}",
    f"{DO_NOT} (?:call|phone|ring|write|reach out|follow up)(?: {ME})?(?: back)? {AGAIN}",
    f"{DO_NOT} (?:call|use) this number",
    f"{DO_NOT} send(?: {ME})? (?:{THESE}{STUFF}|anything(?: else)?|any more|these|more)(?: to {ME}| like this)?"
    f"(?: {AGAIN}|{PAUSE})",
    f"{DO_NOT} send {ME} {gap(4)}(?:{STUFF}|this) {AGAIN}",
    f"no (?:more|further) (?:\\w+ )?(?:{TEXTS}|contact|calls|emails)(?! from (?:him|her|them))",
    # Take me off your list.
    f"(?:take|get|cross|strike|scratch|drop|knock|leave|keep) {WHO} (?:off|of|out of|from) {gap(5)}{LIST}",
    f"take {WHO} off(?: of)?(?: this| here| these)?{PAUSE}",
    f"(?:remove|removing|delete|erase|purge|exclude|unlist|delist|unenroll) {WHO}(?: {DETAILS})?"
    f"(?:{PAUSE}| (?:from|off|form) (?:{gap(5)}{LIST}|all|everything|this{END}|your)| asap| immediately| permanently)",
    f"(?:remove|removed|deleted|taken|take) (?:from|off)(?: of)? (?:your |this |the |all )?(?:\\w+ )?(?:lists?|database)"
    f"(?<!price list)(?<!guest list){PAUSE}",
    f"(?:want|like|need|wish|asked) to be (?:removed|taken off|deleted|left alone|unsubscribed){PAUSE}",
    f"(?:want|like) (?:off|out) {gap(4)}{LIST}",
    "(?:lose|loose|forget|delete|erase|remove) (?:my|this|our) (?:phone |cell )?number",
    f"(?:put|add|place) {WHO} (?:on|to|in|onto) {gap(2)}(?:do not (?:call|contact|text)|dnc|no (?:call|contact))",
    # Unsubscribe me.
    "unsubscribe (?:me|us|this|my|from)|opt (?:me|us|this number) out|(?:i am|we are) (?:opting out|unsubscribing)",
    f"(?:please|i|like to|want to|wish to|need to|how to|let me) (?:unsubscribe|opt out(?:{PAUSE}| of {THESE}{TEXTS}))",
    f"opt out (?:of|from) (?:{THESE}{TEXTS}|(?:these|this|all|everything){PAUSE})",
    f"(?:revoke|revoking|withdraw|withdrawing) {gap(3)}(?:consent|permission)",
    # I don't want these.
    f"(?:do not|does not|no longer|never) (?:want|wish|care|consent) (?:to (?:receive|get|be sent|receiving) )?{THESE}"
    f"(?:{TEXTS}|calls or texts)(?:{PAUSE}| {AGAIN}| from| sent| on| like)",
    "(?:do not|no longer|never) (?:want|wish) (?:to be (?:contacted|texted|messaged|bothered|solicited)"
    f"|to hear from (?:you|your)|to (?:receive|get) (?:these|this|them|anything|any more)|these {AGAIN}"
    f"|you (?:to )?(?:{CONTACT}|{CONTACTING})|to be on {gap(3)}list)",
    f"(?:rather|prefer)(?: to)? not(?: to)? (?:(?:receive|get) {THESE}{TEXTS}|be (?:contacted|texted))",
    "leave (?:me|us) (?:alone|be(?! the))|leave (?:this|my) (?:number|phone) alone",
)
# "Please don't stop texting", "I didn't mean to unsubscribe", "why don't you text me".
NEGATED = ends_with(
    "(?:do|did|does|will|would|should|am|are|rather you) not(?: you)?(?: ever| please)?",
    "not (?:want|wanting|mean|meant|need|ask|asking|asked|trying|going|saying|telling|have)(?: you| for)?(?: to)?",
    "never|no need to|not to|why|why did you|did you|if you|in case you",
)
# "Why won't you stop texting me" is no negation of the request.
EXASPERATED = ends_with("why (?:do|will|can|would) not you(?: just)?", "(?:if )?you (?:do|will) not")
# About what the writer or a third person does: "I'll stop bugging you", "I don't text here much".
OTHERS_DOING = ends_with(
    "(?:he|she|they|customers|clients|people who|leads)(?: \\w+){0,2}",
    "(?:i|we)(?: will| can| should| had to| have to| decided to| usually| really)?",
)
DOINGS = re.compile("stop|quit|do not (?!want|wish|care|consent)|never (?!want|wish)|lose|loose|forget")
OTHER_OBJECT = re.compile(r" (?:you|him|her|them|people who|(?:my|our) (?:customers|clients|leads|boss|mom|mum))\b")
# Only at some times, or only on one subject or channel.
LIMITED = re.compile(
    r"(?: me| us)? (?:before|after|until|till|during|while|when|unless|between|yet|so (?:early|late)|this (?:early|late)"
    r"|at (?:night|work|\d+)|on (?:weekends|\w+days?)|for (?:now|a (?:few|while|week|month|bit))|today|tonight"
    r"|this (?:week|month|morning))\b"
)
WANTS_TEXTS = phrases("(?:just|only) text|text (?:me )?(?:instead|only|is (?:better|fine|best))|prefer text(?:s|ing)?")
ABOUT_CALLS = re.compile("call|phon|email")
ABOUT_TEXTS = re.compile("text|messag|contact")


def find_requests(message: Message) -> Iterator[bool]:
    """Yields for each request to stop whether it is outright, and not limited to some times or to calls."""
    for found in REQUEST.finditer(message.text):
        lead, rest = before(found), after(found)
        if NEGATED.search(lead) and not EXASPERATED.search(lead):
            continue
        if DOINGS.match(found[0]) and (OTHERS_DOING.search(lead) or _has_other_object(found[0], rest)):
            continue
        spares_texts = ABOUT_CALLS.search(found[0]) and not ABOUT_TEXTS.search(found[0])
        yield not (LIMITED.match(rest) or (spares_texts and WANTS_TEXTS.search(message.text)))


def _has_other_object(request: str, rest: str) -> bool:
    # Not after "me": "stop texting me you idiot".
    return request.endswith("ing") and bool(OTHER_OBJECT.match(rest))
