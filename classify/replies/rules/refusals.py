"""A no to the offer that does not ask us to stop."""

from classify.replies.rules.message import Message
from classify.replies.rules.patterns import END, PAUSE, START, before, either, ends_with, gap, phrases
from classify.replies.rules.reading import Finding

WE = either("i am|we are|were|i|we")
SUPPLIER = either(
    "vendor|provider|supplier|company|agency|solution|competitor|contractor|agent|tool|system|crm|setup|option|firm"
)
REFUSAL = phrases(
    "^(?:sorry (?:[.,] )?)?(?:no|nope|nah|naw|never|pass|non|nein|no way)(?: (?:[.,]|no|sorry|sir|maam))*$",
    "no (?:[.,] )?(?:thanks(?! needed| necessary)|thank you|gracias)|non (?:, )?merci|nein (?:, )?danke",
    "(?:not|no longer|never) (?:really |at all |that |very |currently |be )?interested",
    f"uninterested|(?:no|zero) interest{PAUSE}",
    f"(?:have (?:no|zero)|lost) interest|not of interest|does not interest|{START}not interest",
    f"{START}(?:it is |this is |that is |probably |sorry )?not (?:for (?:me|us)|at this time|a chance|needed){PAUSE}",
    f"{START}(?:absolutely|definitely|certainly) not{END}|not (?:a|the) (?:good |right |great )?fit",
    f"{WE} (?:will |would |am |are )?(?:going to |gonna |have to )?(?:pass|decline)(?:{PAUSE}| on| for now| this time)",
    f"hard (?:pass|no)|count (?:me|us) out|{WE} all set(?! for| to| up| on)|^all set (?:[.,] )?thanks",
    f"(?:no|nah|nope) (?:[.,] )?{WE} (?:good|fine|okay){PAUSE}",
    f"^(?:thanks (?:[.,] )?)?(?:but )?{WE} good (?:[.,] )?thanks?",
    f"(?:went|gone|going|go|signed|chose|chosen|picked|found|hired)(?: with| in)? (?:(?:another|a different) "
    f"(?:{SUPPLIER}|direction|route|way(?! to))|a competitor|(?:someone|somebody) else|elsewhere)",
    f"already (?:have|use|using|got|found|hired|chosen|picked|working with)"
    f" (?:(?:a|an|our|another) {gap(1)}{SUPPLIER}|one|someone)",
    "already (?:bought|purchased|sold)",
    "(?:happy|satisfied|staying|sticking) with (?:what we|what i|(?:our|my) current)",
    f"(?:not|no longer)"
    f" (?:looking|in the market|shopping|selling|buying)(?:{PAUSE}| any more| for| to| right now| at this)",
    f"(?:do not|no longer) (?:need|want) (?:it|this|that|one|any|anything|your \\w+)(?:{PAUSE}| any more| right now)",
    "no budget|not (?:have the|in (?:the|our)) budget|can not afford",
    f"too expensive for|{START}no need(?: thanks)?{END}",
    f"not something (?:we|i) (?:need|want|are looking)|no longer (?:needed|required)|not be needing|{WE} good for now",
    "decided (?:against|not to)|(?:not|will not be) (?:moving forward|proceeding|going ahead)",
    "no (?:me|nos) interesa|no estoy interesad[oa]|pas interessee?s?|minteresse pas",
    "kein (?:interesse|bedarf)|nicht interessiert",
)
HEDGED = ends_with(f"not (?:saying|say|said|that|mean) {gap(2)}\\w+", f"if {gap(1)}\\w+")


def find_refusal(message: Message) -> Finding | None:
    if any(not HEDGED.search(before(found)) for found in REFUSAL.finditer(message.text)):
        return Finding(0.85, "The message declines the offer.")
    return None
