"""High intent: a request for a call, a time to talk today, or enough of urgency, a question and pricing."""

import re

from classify.replies.rules.message import Message
from classify.replies.rules.names import is_name
from classify.replies.rules.patterns import END, PAUSE, START, after, before, either, ends_with, gap, phrases
from classify.replies.rules.reading import Finding

TALK = either("talk|chat|speak|connect")
CALL_ME = phrases(
    "(?:call|phone|ring|telephone) (?:me|us)|callme|if you (?:want|would like) to call",
    "call (?:my (?:cell|mobile|phone|office)|this number)",
    "(?:give|shoot|drop) (?:me|us) a (?:quick )?(?:call|ring|buzz|bell|shout)",
    f"(?:please|(?:can|could|would|will) (?:you|someone|somebody)(?: please)?|feel free to|you can|just) call"
    f"(?:{PAUSE}|(?= (?:back|at|after|before|when|any time|tomorrow|today|asap|in|on|around|\\d+)\\b))",
    f"{START}(?:yes |sure |okay )?call(?: back)?(?:{END}"
    f"|(?= (?:please|now|today|asap|any time|when|after|\\d{{3,}})\\b))",
    f"(?:can|could|shall|let us|(?:like|love|want|happy) to)(?: we| i)?"
    f" (?:{TALK}{PAUSE}|(?:{TALK}) (?:to|with) (?:you|someone)"
    f"|{TALK} (?:on|over|by) (?:the )?phone|(?:hop|jump|get) on (?:a|the) (?:quick )?(?:call|phone))",
    "(?:like|love|want|need|prefer|request|schedule|set up|book|arrange|get)"
    " a (?:quick |phone )?call(?:back)?(?! from (?:him|her))",
    "llam[ae]n?me|me (?:puede[ns]?|podrias?) llamar|r?appel(?:ez|le) moi",
    "(?:rufen sie|ruf) mich (?:\\w+ )?(?:an|zuruck)",
)
NEGATION = re.compile(r"\b(?:not|never|no need|no point|no reason|unable|rather than|instead of|without|stop)\b")
# A negation that invites, or that belongs to an earlier thought with no comma after it.
NO_NEGATION = re.compile(
    r".*\b(?:why (?:do |did )?not(?: you)?|not (?:hesitate|forget|be afraid)|if not|not mind|not wait"
    r"|but|so|just|please(?! do not)|then)\b"
    r"|.*\bnot (?:text|type|sure|email|understand|know|talk(?: right)? now) $"
)
# A report of a call, or a threat, and no request for one.
REPORTED = ends_with(
    "did (?:you|someone)(?: just| try to)?", "(?:they|people|friends|he|she)(?: \\w+)?", "tried to|why would you|if you"
)
CALL_ME_SOMETHING = re.compile(r" (?:crazy|old|paranoid|naive|picky|cheap|stupid|silly|names|that|a|an|by my)\b")

NOW = either("(?:right )?now", "(?:later |earlier )?today", "this (?:morning|afternoon|evening)", "tonight")
CLOCK = (
    r"(?:(?:at|after|before|around|by|from|until|between|and|to|or|about|any time|noon|lunch|am|pm|\d+(?: \. \d+)?) )"
)
AGREED = either("yes|yeah|yep|sure|okay|maybe|how about|what about|please|any time|sometime|preferably|ideally")
SUITS = either(
    "works?|suits|would work|could work|will work|will do|if (?:you can|possible|you are free)",
    "(?:is|would be|will be|should be|sounds) (?:a |the )?(?:good|fine|great|okay|perfect|best|better|ideal)",
)
AVAILABLE = phrases(
    f"^(?:{AGREED} (?:[.,] )?){{0,3}}{CLOCK}{{0,4}}{NOW}(?: {CLOCK}{{0,5}}(?:\\d+|am|pm|noon|any time))?"
    "(?: (?:[.,?]|please|thanks|okay))*$",
    f"{NOW} {CLOCK}{{0,5}}{SUITS}",
    f"(?:is|does|would|how about|what about) {NOW}(?: (?:a )?(?:good|okay|work|possible)|(?= \\?))",
    f"(?:free(?! trial| version| plan)|available|ready|i am around|i am open|(?:have|got) (?:some |a few |a |\\d+ )?"
    f"(?:time|minutes?|mins?|sec|moment)) {gap(4)}{NOW}",
    f"{NOW} {CLOCK}{{0,4}}i am (?:free|available)",
    f"(?:can|could|let us|(?:like|love|want|need|happy|able) to)(?: we| you| i| someone)?(?: please)? "
    f"(?:{TALK}|meet|call|do|come|start|sign|buy|book|schedule|get started|stop by|send) {gap(4)}{NOW}",
    f"{START}(?:please )?(?:{TALK}|call|come|send|try me) {gap(3)}{NOW}",
    f"(?:need|want) (?:it|this|one|them|someone|help|a \\w+|an \\w+|pricing) {gap(2)}{NOW}",
)
UNAVAILABLE = re.compile(r"\b(?:not|no longer|never|nothing|no time|neither|for now)\b")
PAST = ends_with("was|were")

URGENCY = phrases(
    "asap|a s a p|urgent|urgently|immediately|right away|straight away|emergency|time sensitive|in a (?:hurry|rush)",
    "as (?:soon|quickly|fast) as (?:possible|you can)|how (?:soon|quickly|fast)|deadline|soonest",
    "by (?:tomorrow|tonight|eod|end of (?:the )?(?:day|week))",
)
PRICING = phrases(
    "prices?|pricing|priced|costs?|quotes?|quotation|estimates?|rates|fees?|discounts?|ballpark",
    f"how much(?:{END}| (?:is|are|does|do|did|would|will|for|per|to|it|a|an|each|money|roughly|please))",
    "how expensive|(?:your|the|hourly|best) rate",
    "you charge|precios?|cuanto (?:cuesta|vale)|combien|prix|tarifs?|devis|preise?|kostet",
)
# People leave out the question mark.
QUESTION = phrases(
    r"\?",
    f"{START}(?:(?:okay|so|and|but|hi|hey|yes|sure|also) )?"
    + either(
        "(?:what|when|where|who|why|which|how) (?:is|are|do|does|did|can|could|would|will|should|about|kind|time)",
        "how (?:much|many|soon|long|fast|quickly|expensive)|what (?:price|rates)",
        "(?:can|could|would|will|do|does|did|is|are) (?:you|i|we|it|this|that|there|someone|the|your)",
    ),
)
DISMISSED = ends_with("(?:not|no|never)(?: (?:that|very|so|too|really|need|needs|want|for|a|an|any|the|your|in)){0,3}")
# In tenths, so that the sum is exact.
SIGNALS = (("urgency", URGENCY, 4), ("a question", QUESTION, 3), ("pricing", PRICING, 5))
THRESHOLD = 7


def find_intent(message: Message) -> Finding | None:
    if any(_asks_for_call(found, message) for found in CALL_ME.finditer(message.text)):
        return Finding(0.95, "The message asks for a call.")
    if any(_offers_time(found) for found in AVAILABLE.finditer(message.text)):
        return Finding(0.9, "The message asks for or offers a time today.")
    present = {name: tenths for name, pattern, tenths in SIGNALS if _has_signal(pattern, message)}
    if (total := sum(present.values())) < THRESHOLD:
        return None
    *others, last = present
    return Finding(min(total, 10) / 10, f"The message combines {', '.join(others)} and {last}.")


def _has_signal(pattern: re.Pattern[str], message: Message) -> bool:
    return any(pattern is QUESTION or not DISMISSED.search(before(found)) for found in pattern.finditer(message.text))


def _is_negated(found: re.Match[str]) -> bool:
    return not found[0].startswith(("please", "just")) and bool(NEGATION.search(NO_NEGATION.sub("", before(found))))


def _offers_time(found: re.Match[str]) -> bool:
    return not (_is_negated(found) or UNAVAILABLE.search(found[0]) or PAST.search(before(found)))


def _asks_for_call(found: re.Match[str], message: Message) -> bool:
    rest = after(found)
    gives_name = found[0].endswith("call me") and len(rest.split()) == 1 and is_name(rest.strip(), message)
    # "Call me Jake" may be addressed to Jake; "you can call me Jake" is not.
    is_nickname = gives_name and before(found).endswith(("can ", "just "))
    if found[0].endswith("call me") and (is_nickname or CALL_ME_SOMETHING.match(rest)):
        return False
    return not (_is_negated(found) or REPORTED.search(before(found)))
