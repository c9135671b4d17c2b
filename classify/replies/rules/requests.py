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
# "Don't call or text me" lists channels; "don't call, text me" does not.
CHANNELS = r"(?:(?:(?:call|text|email|message|write|contact) (?:me )?(?:, )?){1,3}(?:or|and|nor) ){0,2}"
DO_NOT = either(
    "(?:do not|never)(?: you)?(?: every?| dare)?",
    "(?:you|you to|please|you would|you will|better|rather you|prefer you) (?:did )?not(?: to)?",
)
JUNK = either("stuff|crap|shit|junk|bullshit|bs|garbage|trash|nonsense")
STUFF = either(TEXTS, JUNK)
LIST = either(
    "lists?|database|databases|system|records?|contacts|rolls?|files?|campaigns?|distribution|crm|subscription", TEXTS
)
DETAILS = either("number|phone|cell|name|info|information|data|details|contact")
WHO = either("me|us", f"(?:my|our) (?:\\w+ (?:and )?)?{DETAILS}", "(?:this|the) (?:phone |cell )?(?:number|contact)")
AGAIN = either("again|any more|ever|any further|in (?:the )?future")

REQUEST = phrases(
    # Stop texting me.
    f"(?:stop|stp|quit|cease|discontinue|refrain from|knock off)(?: please| with)?(?: the| all| your)? {CONTACTING}",
    f"(?:stop|quit|cease) (?:call|contact|send|email) {ME}",
    "(?:stop|quit|cease|refrain from) sending"
    f"(?: {ME})?(?:{PAUSE}| {gap(4)}(?:{STUFF}|these|this|them|things|anything))",
    f"(?:stop|quit|cease|discontinue|halt|enough)(?: with| of)? {THESE}(?:{TEXTS}|calls|contact)",
    f"(?:cancel|end|turn off) (?:all|these|your|the|my|future|further) {THESE}(?:texts|messages|sms|communications?)",
    f"(?:stop|quit) (?:receiving|getting) (?:{THESE}{TEXTS}|these|this|them)",
    "cease and desist",
    # Don't text me.
    f"{DO_NOT} {CHANNELS}{CONTACT} (?:(?:or|and) \\w+ )?(?:{ME}|here|{AGAIN})",
    f"{START}(?:please )?do not (?:ever )?{CHANNELS}(?:text|contact|message|solicit){PAUSE}",
    f"{DO_NOT} (?:call|phone|ring|write|reach out|follow up)(?: {ME})?(?: back)? {AGAIN}",
    f"{DO_NOT} (?:call|use) this number|{START}(?:please )?(?:never|do not ever) call {ME}",
    f"{DO_NOT} send(?: {ME})? (?:{THESE}{STUFF}|anything(?: else)?|any more|these|more)(?: to {ME}| like this)?"
    f"(?: {AGAIN}|{PAUSE})",
    f"{DO_NOT} send {ME} {gap(4)}(?:{STUFF}|this) {AGAIN}",
    f"{DO_NOT} (?:send|text)(?: {ME})? (?:any more of|another (?:text|message|one)|(?:this|your) {gap(2)}{JUNK})",
    f"{DO_NOT} (?:keep|be|continue|continue to) (?:{CONTACTING}|sending|{CONTACT}) {ME}",
    f"no (?:more|further) (?:\\w+ )?(?:{TEXTS}|contact|calls|emails)(?! from (?:him|her|them))",
    # Take me off your list.
    f"(?:take|get|cross|strike|scratch|drop|knock|leave|keep) {WHO} (?:off|of|out of|from) {gap(5)}{LIST}",
    f"take {WHO} off(?: of)?(?: this| here| these)?{PAUSE}",
    f"(?:remove|removing|delete|erase|purge|exclude|unlist|delist|unenroll) {WHO}(?: {DETAILS})?"
    f"(?:{PAUSE}| (?:from|off|form) (?:{gap(5)}{LIST}|all|everything|this{END}|your)| asap| immediately| permanently)",
    f"(?:remove|removed|deleted|taken|take) (?:from|off)(?: of)?"
    f" (?:your |this |the |all )?(?:\\w+ )?(?:lists?|database)"
    f"(?<!price list)(?<!guest list){PAUSE}",
    f"(?:want|like|need|wish|asked|requested) to be (?:removed|taken off|deleted|left alone|unsubscribed)"
    f"(?:{PAUSE}| (?:from )?(?:your|this|all) {gap(2)}{LIST})",
    f"(?:want|like) (?:off|out) {gap(4)}{LIST}",
    "(?:lose|loose|forget|delete|erase|remove|get rid of) (?:my|this|our) (?:phone |cell )?number(?! from the)",
    "(?:get|stay) (?:off|out)(?: of)? my (?:phone|texts?|messages|inbox)|stay off this (?:phone|number)",
    f"(?:put|add|place) {WHO} (?:on|to|in|onto) {gap(2)}(?:do not (?:call|contact|text)|dnc|no (?:call|contact))",
    # Unsubscribe me.
    "unsubscribe (?:me|us|this|my|from)|opt (?:me|us|this number) out|(?:i am|we are) (?:opting out|unsubscribing)",
    "(?:please|i|like to|want to|wish to|need to|how to|let me) "
    f"(?:unsubscribe(?! later| if| (?:at )?any time)|opt out(?:{PAUSE}| of {THESE}{TEXTS}))",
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
    "(?:i|we|he|she|they|customers|clients|leads|reps)(?: will| can| should| might| usually| really| often| just)?"
)
# "We want to stop calling leads by hand" describes a need.
OWN_PLAN = ends_with("(?:i|we|they|team|reps|staff|us)(?: (?!you)\\w+){0,3} to")
# "No I'm not stop texting me": the negation answers our question, and the comma is missing.
OWN_NO = ends_with("(?:i|we) (?:am|are|do|did|will) not")
FOR_ME = re.compile(r"\b(?:me|my|us)\b")
DOINGS = re.compile("stop|quit|do not (?!want|wish|care|consent)|never (?!want|wish)|lose|loose|forget")
OTHER_OBJECT = re.compile(r" (?:you$|him|her|them|everyone|(?:my|our) (?!phone|number|cell|line|house|home|ass)\w+)\b")
# Only at some times, or only on one subject or channel.
LIMITED = re.compile(
    r"(?: me| us)?"
    r" (?:before|after|until|till|during|while|when|unless|between|yet|so (?:early|late)|this (?:early|late)"
    r"|at (?:night|work|\d+)|on (?:weekends|\w+days?)|for (?:now|a (?:few|while|week|month|bit))|today|tonight"
    r"|this (?:week|month|morning)|the (?!same)\w+)\b"
)
WANTS_TEXTS = phrases(
    f"(?:just|only|prefer) text(?:s|ing)?|{START}(?:please )?text me",
    "text(?:ing)? (?:me )?(?:instead|only|is (?:better|fine|best))",
)
ABOUT_TEXTS = re.compile("text|messag|contact")
ALSO_TEXTS = re.compile("(?: me| us)? (?:and|or) (?:text|messag|contact)")


def find_requests(message: Message) -> Iterator[bool]:
    """Yields for each request to stop whether it is outright, and not limited to some times or another channel."""
    for found in REQUEST.finditer(message.text):
        lead, rest = before(found), after(found)
        if _is_negated(found[0], lead, rest) or _is_about_others(found[0], lead, rest):
            continue
        yield not (LIMITED.match(rest) or _spares_texts(found[0], rest, message))


def _spares_texts(request: str, rest: str, message: Message) -> bool:
    if ABOUT_TEXTS.search(request) or ALSO_TEXTS.match(rest):
        return False
    return bool(WANTS_TEXTS.search(message.text)) if "call" in request else "email" in request


def _is_negated(request: str, lead: str, rest: str) -> bool:
    runs_on = OWN_NO.search(lead) and FOR_ME.search(request + rest[:4]) and not request.startswith(("lose", "forget"))
    return bool(NEGATED.search(lead)) and not (runs_on or EXASPERATED.search(lead))


def _is_about_others(request: str, lead: str, rest: str) -> bool:
    if not DOINGS.match(request):
        return False
    if request.endswith("ing") and not FOR_ME.match(rest, 1, 4) and OWN_PLAN.search(lead):
        return True
    # Not after "me": "stop texting me my answer is no".
    return bool(OTHERS_DOING.search(lead) or (request.endswith("ing") and OTHER_OBJECT.match(rest)))
