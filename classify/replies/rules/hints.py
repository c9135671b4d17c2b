"""The net under the phrase lists: a word for ending close to a word for our texts, in whatever wording."""

from classify.replies.rules.patterns import END, ME, PAUSE, START, TEXTS, THESE, either, gap, phrases

ENDING = either(
    "stop|stopped|stopping|quit|end|cease|desist|halt|cancel",
    "discontinue|terminate|kill|pause|suspend|disable|deactivate",
    "block|mute|silence|skip|spare me|object to|(?:turn|shut|switch|lay|knock|cut) off|cut out",
    "(?:chill|cool it|ease up|slow down|enough|done|away) (?:with|on)|no need for|do without|get rid of",
)
OUR_TEXTS = either(TEXTS, "reminders|updates|follow ups")
ERASING = either("remove|delete|erase|wipe|scrub|purge|strike|scratch|drop|ditch|trash|toss|blacklist|suppress|forget")
THEIR_DETAILS = r"(?:my|our|this) (?:\w+ )?(?:number|info|information|details|data|contact|records?)"
THEM = either("these|them|this|those")

HINTS = phrases(
    # Lay off the messages.
    f"{ENDING} (?:to |sending |direct )?{THESE}{OUR_TEXTS}",
    f"(?:these|your|the) {OUR_TEXTS} (?:\\w+ ){{0,2}}(?:stop|stopped|end|ended|cease|off|go away)(?:{PAUSE}| for good)",
    f"if you (?:stopped|did not|would not|never) (?:text|messag|contact|send)\\w*(?: {ME})?{PAUSE}",
    f"(?:turn|shut|switch) {THEM} off|make {THEM} (?:go away|end)|no more of {THEM}",
    f"(?:get|want|me) (?:off|out)(?: of)? (?:this|these|here){END}",
    "(?:quit|stop) \\w+ing? (?:me|my (?:phone|line|cell|number|inbox))",
    f"(?:been|already) (?:told|asked) to stop|{START}(?:can|could) you (?:please )?not{END}",
    # Scrub my number.
    f"{ERASING} {THEIR_DETAILS}|take (?:me|us|{THEIR_DETAILS}) (?:of|out|outta) (?:of )?(?:your|this|the)",
    f"{START}(?:please )?(?:un ?enroll?|de ?register|unregister"
    f"|unlist|unjoin|unfollow|desist|cease|terminate|discontinue"
    f"|opt off|sign me (?:out|off)|drop me|removeme|deleteme)(?: me)?(?:{PAUSE}| from| of)",
    f"do not (?:sell|share|use|keep|store) {THEIR_DETAILS}|gdpr request|right to be forgotten",
    "(?:as|am|under) (?:a )?do not (?:contact|call|text)",
    # Let this be your last message.
    "(?:be|is) (?:your|the) (?:last|final) (?:text|message|time you)",
    f"(?:text|message|contact) {ME} (?:again|one more time) (?:[.,] )?(?:and|i will|i dare)",
    f"(?:{START}|(?<=send )|(?<=send me ))(?:one more|another) (?:text|message) {gap(3)}(?:[.,] )?and (?:i|you) will",
    f"i am reporting|send no more|out of my {TEXTS}|you {gap(2)}(?:got|need|have) to stop doing this",
    # Don't write back.
    f"{START}(?:please )?do not"
    f" (?:ever )?(?:write|reply|respond|answer|reach out|follow up|get in touch)(?: back)?{END}",
    f"do not (?:text|message|contact|send) (?:him|her|them)(?: {gap(2)}{TEXTS}| again| any more|{END})",
    f"no (?:need|reason) to (?:keep|stay|get) in touch|do not need to (?:contact|text|message) {ME}",
)
