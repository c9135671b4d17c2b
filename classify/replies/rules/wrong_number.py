"""The person says that they are not the one we meant."""

from classify.replies.rules.message import Message
from classify.replies.rules.names import GIVEN_NAMES, is_name
from classify.replies.rules.patterns import PAUSE, before, ends_with, gap, phrases
from classify.replies.rules.reading import Finding

PHONE = "(?:cell |phone |mobile )?(?:number|phone|cell)"
WRONG = phrases(
    f"(?:wrong|incorrect)"
    f" (?:{PHONE}|person|guy|gal|girl|woman|lady|dude|recipient|digits)(?! of| to (?:ask|talk|speak))",
    "(?:no|no one named) \\w+ at this number(?<!no calls at this number)(?<!no texts at this number)",
    "wrongnumber|not the (?:right|correct) number(?! of)",
    f"no one {gap(4)}(?:by|with|of) (?:that|this) name|no one (?:here )?(?:named|called) \\w+ here|no such person",
    "do not know (?:anyone|anybody) (?:by that name|named|called)|(?:that|this) is not my name|my name is not",
    f"(?:number|phone) (?:does not|no longer) belongs? to|(?:no longer|not) (?:his|her|their) {PHONE}",
    f"(?:no longer (?:has|uses|owns|at)|does not (?:have|use|own)) this {PHONE}",
    f"just got this number|(?:previous|old|former|last) owner of this {PHONE}|number (?:was|has been) reassigned",
    "(?:me|us) (?:confused|mixed up|mistaken) (?:with|for) (?:someone|somebody)",
    "not (?:the person|who|the one) you (?:are looking|think|want|are trying)|i am not (?:that person|him|her$)",
    "numero (?:equivocado|incorrecto|errado)|persona equivocada",
    "(?:equivoco|equivocaste|equivocaron|equivocado) de numero",
    "(?:mauvais|faux) numero|(?:trompez?|trompes|erreur) de (?:numero|personne|destinataire)",
    "falsche (?:nummer|person)|falsch verbunden|verwahlt",
)
# "Sorry, I gave you the wrong number" comes from the right person.
OWN_MISTAKE = ends_with(
    f"(?:i|we) (?:\\w+ )?(?:gave|stored|saved|sent|typed|put|entered|dialed|dialled|called|texted|wrote|had|used)"
    f" {gap(3)}\\w+",
    "not(?: have)?(?: the| a)?",
)
NAME = r"(?P<name>\w+)"
SURNAME = r"(?: (?P<surname>\w+))??"
# Each with whether any capitalised word will do for the name, or only a common given name.
NAMING = (
    (
        phrases(
            f"(?:i am|this is|this|name is|i) not {NAME}{SURNAME}(?:{PAUSE}|(?= (?:but|so|my|this|sorry|stop)\\b))"
        ),
        True,
    ),
    (phrases(f"(?:not|no longer|has not been) (?P<name>\\w+?)s? {PHONE}"), True),
    (phrases(f"(?:no|no one named|no one called) (?P<name>\\w+?)s? (?:lives )?(?:here|at this {PHONE})"), True),
    (phrases(f"do not know (?:any |a |who (?=\\w+ is)){NAME}"), True),
    (phrases(f"(?:^|(?<=[.?] ))(?:(?:sorry|no) (?:, )?)?not {NAME}(?:$|(?= [.?]| , sorry| sorry))"), False),
    (phrases(f"(?:i am|this is) (?:\\w+ , )?not {NAME}"), False),
)
BARE_DENIAL = phrases(f"(?:sorry )?not {NAME}(?: sorry)?")


def find_wrong_number(message: Message) -> Finding | None:
    if any(not OWN_MISTAKE.search(before(found)) for found in WRONG.finditer(message.text)):
        return Finding(0.95, "The message says we have the wrong number.")
    for pattern, takes_any_name in NAMING:
        if any(_names_someone(found.groupdict(), takes_any_name, message) for found in pattern.finditer(message.text)):
            return Finding(0.85, "The message says this is not the person we named.")
    return None


def may_be_wrong_number(message: Message) -> bool:
    """An unfamiliar word after a bare "not" may be a name, or a product."""
    found = BARE_DENIAL.fullmatch(" ".join(message.words[:5]))
    return bool(found and is_name(found["name"], message))


def _names_someone(groups: dict[str, str], takes_any_name: bool, message: Message) -> bool:
    name, surname = groups["name"], groups.get("surname")
    if name in GIVEN_NAMES or f"{name}s" in GIVEN_NAMES:
        return True
    is_plain = not surname or is_name(surname, message)
    return takes_any_name and is_plain and (is_name(name, message) or is_name(f"{name}s", message))
