"""Reads a stop keyword by where it stands: alone, as a command, or as an ordinary word."""

import re

from classify.replies.rules.keywords import STOP_KEYWORDS
from classify.replies.rules.message import Message
from classify.replies.rules.names import is_name
from classify.replies.rules.patterns import END, START, after, before, either, ends_with, gap, phrases
from classify.replies.rules.reading import Finding

KEYWORD = either("stop|quit|unsubscribe|opt out|cancel|end|revoke|remove")
POLITE = either("please|thanks|thank you|now|all|immediately|sorry")
INSISTENT = either(
    POLITE,
    "just|no|nope|okay|yes|oh|omg|hey|hi|hello|so|and|but|seriously|really|again|already|dude|bro|man|sir|asap|fuck",
    "i said|i say|for real|for good|right now|not interested|wrong number|no more|enough",
    "absolutely not|hell no|fuck (?:off|you)|for (?:fucks|gods) sake",
)
# "Stop2End" and "STOP to opt out" copy a footer.
KEYWORDS = rf"{KEYWORD}(?: (?:2 |to |or |and )?{KEYWORD}){{0,30}}"

ONLY_KEYWORDS = re.compile(rf"(?:{POLITE} ){{0,4}}{KEYWORDS}(?: {POLITE}){{0,4}}")
OWN_CLAUSE = phrases(
    rf"{START}(?:{INSISTENT} ){{0,4}}(?:stop|quit|unsubscribe|opt out)"
    rf"(?: (?:2|to {KEYWORD}|{KEYWORD}|{INSISTENT}|it|this|these|that|them|me)){{0,12}}{END}",
    rf"(?:stop|quit) (?:2|to) (?:end|quit|stop|opt out|unsubscribe|cancel){END}",
    "(?:stop|quit) 2 (?:end|quit|stop)",
    # French and other short codes are written after the keyword.
    rf"stop stop|^stop \d{{4,}}{END}",
)
ASKED = phrases(
    rf"(?:please|(?:can|could|will|would) you(?: just)?|you (?:can|must|should|need to|better)) (?:stop|quit)"
    rf"(?: (?:{INSISTENT}|it|this|these|that)){{0,3}}{END}",
    rf"(?<!not )(?<!never )(?:told|asked|asking|telling|want|need|like|begging)"
    rf" you {gap(3)}to (?:stop|quit)(?: {INSISTENT})?{END}",
    rf"(?:this|these|it|texts|messages) (?:has|have|needs?|must|got|has got)(?: to)? stop(?: {INSISTENT})?{END}",
    "make (?:it|this|them|these) stop",
    "(?:stop|quit) means (?:stop|quit)",
    rf"(?:i said|i say) (?:stop|quit){END}",
)

STOP = phrases("stop|quit")
# The word in another sense, known by what comes before or after it.
ORDINARY_BEFORE = ends_with(
    "a|an|the|my|your|our|his|her|their|this|that|which|what|each|every|same|next|last|first|final|other|another",
    r"bus|train|tram|mrt|truck|rest|pit|full|hard|non|one|two|quick|short|more|\d{1,2}|at",
    "(?:do|does|did|will|would|can|could|should|to) not(?: ever)?|never",
    "to|will|would|might|may|can|could|should|must|shall|gonna|did",
    "(?:i|we|he|she|they|it|who|has|have|had|rain|(?:our|my) \\w+)(?: just| already| finally| also)?",
)
ORDINARY_AFTER = re.compile(
    r" (?:by|in|over|at|round|around|off|for (?!fuck|god|good|the love)\w+|on|near|here|there|and (?:see|get|pick|say)"
    r"|replies|requests|keywords?|signs?|lights?|loss|gap|shop|work"
    r"|working|smoking|worrying|(?:my|the|his|her) (?:job|car))\b"
)
COMMAND_BEFORE = re.compile(rf"(?:(?:{INSISTENT}|you|can you|could you|will you|would you) )*|.*\bplease ")
SHOUTED = re.compile(r"\b(?:STOP|QUIT)\b")
# "Never again STOP": capitals that set the word off from a sentence it does not belong to.
SET_OFF = re.compile(r"(?<!reply)(?<!text)(?<!say)(?<!type)(?<!send)(?<=[a-z]) +STOP\W*$")
MENTIONED = phrases(
    f"(?:can|could) we (?:please )?stop(?: texting| messaging| this|{END})",
    "(?<!not )(?<!never )(?<!you )stop sending (?:me|us)",
    rf"(?:said|say|saying|reply|replied|replying|text|texted|sent|typed|wrote) {gap(1)}(?:stop|unsubscribe|quit)"
    "(?! by| in| over| at)",
    "(?:part of|understand) stop",
    rf"(?<!not tell )(?<!not ask )(?<!not want )(?:you|these|this|they)"
    rf" {gap(2)}(?:ever|not|to|gonna) (?:stop|quit){END}",
    rf"(?:how do i|how can i|how to|want to|like to) (?:stop|quit|end|cancel) (?:this|these|them){END}",
    rf"(?<!not )(?:want|like|wish) to (?:stop|cancel){END}",
)
# CANCEL and END are everyday words, so beside others they only raise a doubt.
WEAK_CLAUSE = phrases(
    rf"{START}(?:{INSISTENT} |i ){{0,3}}(?:cancel|end(?! . vcard)|revoke|remove|delete|quit|stop)"
    rf"(?: (?:{POLITE}|it|this|me|everything)){{0,3}}{END}"
)


def find_plain(message: Message) -> Finding | None:
    words = " ".join(message.words)
    if message.letters in STOP_KEYWORDS or words in STOP_KEYWORDS:
        return Finding(1.0, "The message is a stop keyword.")
    if ONLY_KEYWORDS.fullmatch(words) or _is_signed(message):
        return Finding(0.98, "The message is a stop keyword with little else.")
    if OWN_CLAUSE.search(message.text) or ASKED.search(message.text) or _ends_in_command(message):
        return Finding(0.95, "The message tells us to stop.")
    return None


def is_doubtful(message: Message) -> bool:
    if WEAK_CLAUSE.search(message.text) or MENTIONED.search(message.text):
        return True
    is_shouted = bool(SHOUTED.search(message.typed))
    for found in STOP.finditer(message.text):
        lead, rest = before(found), after(found)
        if ORDINARY_AFTER.match(rest):
            continue
        if COMMAND_BEFORE.fullmatch(lead):
            return True
        # Run on to the end of another sentence, or in capitals.
        if (is_shouted or rest in ("", " please", " it", " now")) and not ORDINARY_BEFORE.search(lead):
            return True
    return False


def _ends_in_command(message: Message) -> bool:
    if message.words[-1:] != ("stop",) or not SET_OFF.search(message.typed[-60:]):
        return False
    return not ORDINARY_BEFORE.search(f"{' '.join(message.words[-5:-1])} ")


def _is_signed(message: Message) -> bool:
    """A keyword with a name after it: theirs or the rep's."""
    if not 2 <= len(message.words) <= 4 or message.words[0] not in STOP_KEYWORDS:
        return False
    keyword, first_name, *others = message.words
    # "Cancel Dana" may be about Dana's booking.
    is_apart = keyword not in ("cancel", "end") or message.text.split()[1] in ".,"
    return is_apart and is_name(first_name, message) and all(word in message.capitalised for word in others)
