"""Signs that the person may want no more texts. Each holds automation until someone decides."""

import re

from classify.replies.rules import stop_words
from classify.replies.rules.hints import HINTS
from classify.replies.rules.message import Message
from classify.replies.rules.patterns import END, ME, PAUSE, START, TEXTS, THESE, before, ends_with, gap, phrases
from classify.replies.rules.reading import Finding
from classify.replies.rules.requests import CONTACTING, LIST, find_requests
from classify.replies.rules.typos import is_mistyped_keyword, is_within
from classify.replies.rules.wrong_number import may_be_wrong_number

STOP_SIGNS = re.compile("[🛑⛔🚫🖕🤬📵🔕]")
# These also wave, tick a box or mark a choice, so they count only without words.
WORDLESS_SIGNS = re.compile("[✋❌🙅😡😠💩]")

HOSTILE = phrases(
    "(?:fuck|f|piss|bugger|sod|buzz|screw|shove|naff) off",
    "(?:fuck|screw) (?:you|your|yourself|yourselves|no|this|that|them|these|outta|out|right off|all)",
    f"{START}f (?:you|no)",
    f"{START}fuck (?!ye|ya|me|it)\\w+{END}|go (?:fuck|screw|f your\\w*)",
    f"get (?:fucked|bent|stuffed|a life|a (?:real )?job{END})",
    f"{START}(?:please |just |now |no |so |oh )?(?:go away|get lost|back off|shut up|beat it|scram|shoo|fu){PAUSE}",
    "(?:go to|burn in|rot in) hell|hell no|drop dead|go die|kill (?:yourself|yourselves)|bite me|blow me",
    "eat (?:shit|a (?:bag of )?dicks?)|suck (?:my|a|it)|kiss my (?:ass|arse|butt)",
    "up yours|up your ass|shove it|(?:kick|pound) (?:rocks|sand)",
    "stfu|gtfo|gfy|kys|foad|sybau",
    "assholes?|scumbags?|scum|morons|idiots|losers|bastards|cunts?|motherfuckers?|fuckers|dickheads?|pieces? of shit",
    "(?:bother|bug|annoy|spam|harass|pester|scam) (?:someone|somebody) (?:else|who)",
    "get outta here|give it a rest|knock it off|cut it out",
    "(?:do not|quit|stop) wast(?:e|ing) my time|take a hint",
    "vete a la \\w+|chinga tu \\w+|ta gueule|va te faire|foutez moi|verpiss dich|fick dich",
)
LEGAL = phrases(
    "tcpa|fcc|ftc|attorney general|better business bureau|class action|legal action|harassment|harassing|unsolicited",
    f"(?:i|we) (?:will |am going to |am gonna |can )?sue{PAUSE}",
    "(?:sue|suing|report|reporting|reported) (?:you|this number)",
    "(?:hear|hearing) from my (?:lawyer|attorney|solicitor)|(?:call|calling) the (?:police|cops)|see you in court",
    "(?:this is|it is|these are) (?:illegal|against the law)|(?:file|filing) a complaint",
    "dnc|(?:do not|no) (?:call|contact|text) (?:list|registry|register)",
)
SPAM = phrases(
    f"{START}(?:spam|scam|junk|phishing|fraud|blocked|blocking|reported|report junk)(?: alert| and \\w+)?{END}",
    "spammers?|scammers?|spamming|(?:this is|you are|it is|sounds like|smells like) (?:a |just )?(?:spam|scam|junk)",
    "(?:reported|reporting|report|marked|marking|flagged) (?:this |it )?as (?:spam|junk)",
    "(?:block|blocking|blocked) (?:you|this number|your number)|you (?:are|have been|will be) (?:now |being )?blocked",
)
NO_CONSENT = phrases(
    f"(?:how|where|why) {gap(2)}you {gap(1)}(?:get|got|find|found|have|obtain) "
    "(?:my|this) (?:cell|phone|number|info|information|contact|details|personal)",
    "who (?:gave|sold) you (?:my|this|permission)|who (?:said|told you) you (?:could|can)",
    f"(?:never|did not|do not|have not) (?:sign(?:ed)? up(?: for (?:this|these|your|any\\w*|texts)|{END})"
    f"|opt(?:ed)? in|consent(?:ed)?|subscribed?(?: to (?:this|these|your)|{END})"
    f"|ask(?:ed)? (?:for (?:this|these)|to be)"
    f"|agreed? to (?:this|these|be|receive)|(?:give|gave|given|have) {gap(2)}(?:permission|consent))",
    "(?:never gave|did not give) you my number|without my (?:consent|permission)|who keeps texting",
    f"how (?:did )?(?:i|my number|you) {gap(1)}(?:get|got|end up|ended up) (?:on {gap(2)}list|my number)",
    f"why (?:are you|you|do you keep|you keep) (?:still )?(?:{CONTACTING}|sending (?:me|this|these))",
    f"why (?:am i|do i) (?:still |keep )?(?:getting|receiving|get) (?:these|this|{THESE}{TEXTS})",
    f"why am i on {gap(2)}list",
    "como (?:consigui|obtuv)\\w+ mi numero|(?:eu|obtenu) mon numero|woher haben sie meine nummer",
)
WEARY = phrases(
    f"too many {THESE}(?:{TEXTS}|calls)|you {gap(1)}(?:text|message|call) (?:me )?(?:way )?too (?:much|often)",
    f"(?:sick of|tired of|done with|fed up with|enough of) {gap(2)}(?:{TEXTS}|you|hearing from you)"
    f"|texted me (?:so|too) many|off my (?:phone|cell)|you keep (?:on )?{CONTACTING}",
    f"{START}(?:okay |please )?(?:enough(?: is enough)?|no more|never again)(?: already| please| thanks| now)?{END}",
    "^(?:out|off|block|i am out|i want out|done with (?:this|you)|leave|cease|desist|pause|mute)(?: please)?$",
    f"(?:{TEXTS}|you) (?:are|is) (?:so |very |really |getting )?(?:annoying|unwanted|not welcome)",
)
NEAR_REQUEST = phrases(
    "unsubscribe|unsubscribed|unsubscribing|(?:opt|opted|opting) out",
    "(?:remove|delete|exclude|erase) (?:me|us|(?:my|this) (?:name|info|contact|number|account|email|profile))",
    f"take (?:me|us|my name|my number) (?:off|out of)|(?:me|name|number) (?:off|out)(?: of)? {gap(3)}{LIST}",
    f"(?:off|from) your {gap(2)}lists?|to be (?:removed|taken off)|(?:cancel|end) (?:my |the |this )?subscription",
    f"{START}(?:please )?do not (?:call|phone|ring|disturb|bother)(?: {ME})?(?: please| thanks)?(?=$| \\.)",
    f"(?:{START}|(?<=please )|(?<=only ))(?:no|not)"
    f" (?:texts?|texting|sms|messages|soliciting|solicitations?|contact){PAUSE}",
    f"no need to (?:contact|text|message|follow up|reach out)(?: {ME}| with me)?(?: again| any more| further|{END})",
    f"do not (?:like|appreciate|accept|need) (?:getting |receiving |being )?{THESE}(?:texts|messages|texted|spam)",
    f"{START}(?:please )?do not send (?:me|us) (?!a |an |the |it |that )\\w+|remove {gap(4)}your {gap(2)}lists?",
    f"do not (?:want|need) these{PAUSE}|close (?:out )?my file|email (?:me )?only",
)
NOT_A_LEAD = phrases(
    "(?:he|she|husband|wife|person|owner) (?:has |is )?(?:passed away|died|deceased|dead)|is deceased",
    r"i am (?:only |like )?(?:[7-9]|1[0-7]) (?:years|yrs|yo)|i am (?:a|just a|only a) (?:minor|kid|child)",
    "(?:this is|you are texting) a (?:child|childs|kid|kids|minor|minors)",
    "(?:number|line) (?:is )?(?:no longer|not) in (?:service|use)|changed (?:his|her) number",
    "(?:does not|no longer) (?:lives?|works?) here|(?:meant|intended) for (?:someone|somebody) else",
)
# Negated, or about the writer's own work: "we want to stop texting by hand".
NOT_MEANT = ends_with(
    "(?:do|did|will|would|am|are|is) not(?: you)?|never|not (?:want|mean|meant|trying|asking)(?: you)? to",
    "why did you|(?:we|they|reps|team|staff)(?: (?!you)\\w+){0,2} to|we|i will",
)
SIGNS = (
    (HOSTILE, "The message is hostile."),
    (LEGAL, "The message speaks of the law or of a complaint."),
    (SPAM, "The message calls ours spam or speaks of blocking us."),
    (NO_CONSENT, "The message questions why we have or text this number."),
    (WEARY, "The message sounds tired of our texts."),
    (NEAR_REQUEST, "The message may be asking us to stop."),
    (HINTS, "The message may be asking us to stop."),
    (NOT_A_LEAD, "The message suggests that the lead is not at this number."),
)
PREFERS_TEXTS = phrases("(?<!not )(?<!or )(?<!no )(?:text|texting) (?:me|is|instead|only)|just text")
AROUND_A_KEYWORD = frozenset(("please", "thanks", "now", "me", "all", "2", "to", "end"))


def find_doubt(message: Message) -> Finding | None:
    if STOP_SIGNS.search(message.typed) or (not message.words and WORDLESS_SIGNS.search(message.typed)):
        return Finding(0.6, "The message has a stop sign or a hostile emoji.")
    if False in find_requests(message):
        return Finding(0.6, "The message asks us to stop, but perhaps only in part.")
    if stop_words.is_doubtful(message):
        return Finding(0.6, "The message has a stop word that may be meant for us.")
    if may_be_wrong_number(message):
        return Finding(0.6, "The message may mean that this is not the person we named.")
    if _is_typo(message):
        return Finding(0.6, "The message looks like a mistyped stop keyword.")
    for pattern, reason in SIGNS:
        for found in pattern.finditer(message.text):
            is_about_calls = "do not call" in found[0] and pattern is NEAR_REQUEST
            if not NOT_MEANT.search(before(found)) and not (is_about_calls and PREFERS_TEXTS.search(message.text)):
                return Finding(0.6, reason)
    return None


def _is_typo(message: Message) -> bool:
    core = {word for word in message.words if word not in AROUND_A_KEYWORD}
    # Spaces are ignored only where they cannot part two real words, as they do in "stop by".
    is_one_word = len(message.letters) <= 5 or not message.letters.isalpha() or " " not in message.typed
    if (is_one_word and is_mistyped_keyword(message.letters)) or (len(core) == 1 and is_mistyped_keyword(core.pop())):
        return True
    # Inside a sentence: "dtop texting me", "please unsubcribe me".
    for word, following in zip(message.words, (*message.words[1:], ""), strict=False):
        if word.startswith("un") and not word.startswith("unsubscribe") and is_within(word, "unsubscribe", 2):
            return True
        is_before_verb = following in ("texting", "messaging", "contacting", "sending") and word not in ("stop", "quit")
        if is_before_verb and (is_within(word, "stop", 1) or is_within(word, "quit", 1)):
            return True
    return False
