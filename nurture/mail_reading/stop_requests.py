"""Whether a person's own words ask us to stop writing. Patterns match lower-case text without accents."""

import re

from nurture.mail_reading.phrases import any_of, plain, without_prefixes

MOST_CHARACTERS = 4000

_ME = r"(?:me|us|(?:my|our|this) (?:e-?mail address|e-?mail|address|name|details|contact|company)|\S{1,64}@\S{1,99})"
_LIST = r"(?:[\w'-]+ ){0,3}(?:(?:mailing)?lists?|database|mailings?|e-?mails|newsletters?|sequence|campaigns?|crm)\b"
_MAILS = r"(?:e-?mails|mails|messages|newsletters?|mailings|communications?|spam|marketing)\b"
# "Don't call me before Friday" and "don't email me at work" set terms; they do not end the conversation.
_OUTRIGHT = r"(?! (?:before|until|till|on|at|during|after|while|this week|next|by|via|the|a|an|your|with|yet)\b)"

REQUEST = any_of(
    rf"\bunsub?scribe {_ME}\b",
    r"\b(?:please|pls|kindly|just) unsub?scribe\b|\bunsub?scribe,? (?:please|pls|now|immediately)\b",
    r"\b(?:i|we)(?: would like|'d like| want| wish| need| am asking|'m trying| am trying| tried) to (?:be )?"
    rf"(?:unsubscribed?\b|opt(?:ed)?[ -]out\b(?! of (?!{_LIST}))|(?:removed|taken off) (?:from )?{_LIST})",
    r"\b(?:can|could|do) i (?:be |get )?unsubscribed?\b",
    rf"\b(?:remove|delete|take|drop|get|strike) {_ME} (?:from|off|off of|out of) {_LIST}",
    rf"\b(?:remove (?:me|us)|take (?:me|us) off)(?:,? (?:please|now|immediately|thanks))?$|\bopt {_ME} out\b",
    r"\b(?:delete|erase|remove) (?:all )?(?:of )?my (?:personal )?(?:data|details|information)\b(?! from the)",
    r"\b(?:stop|quit|cease) (?:e-?mailing|mailing|contacting|messaging|spamming|bothering|writing to|harassing)"
    r"(?: (?:me|us|this)\b|$)",
    rf"\bstop (?:sending (?:me |us )?(?:[\w-]+ ){{0,2}}|(?:all |these |the |your |this ){{1,2}}){_MAILS}",
    r"\bstop sending(?: (?:me|us))?(?: (?:these|this|stuff|anything))?$",
    r"\b(?:do not|don'?t|never) (?:ever )?(?:e-?mail|mail|contact|message|write to) (?:me|us"
    rf"|this address)\b{_OUTRIGHT}",
    rf"\b(?:do not|don'?t) send (?:me |us )?(?:any ?more|any further|further|more|any|these) {_MAILS}",
    r"\b(?:do not|don'?t|no longer) (?:want|wish) (?:to (?:receive|get) )?(?:any ?more |any further |further |more "
    rf"|any |these |your )(?:of (?:these|your) )?{_MAILS}",
    r"\b(?:do not|don'?t|no longer) (?:want|wish) to (?:be contacted|hear from you)\b" + _OUTRIGHT,
    rf"^(?:please )?no (?:more|further) (?:{_MAILS}|contact)(?: please)?$|\bleave me alone\b",
    # German
    r"\b(?:melden sie|meldet?) (?:mich|uns) (?:\S+ ){0,5}ab$|\b(?:tragen sie|tragt?) (?:mich|uns) (?:\S+ ){0,5}aus$",
    r"\b(?:mich|uns) (?:\S+ ){0,4}(?:abmelden|austragen)\b|\bbitte (?:\S+ ){0,3}(?:abmelden|austragen|abbestellen)\b",
    r"\b(?:mich|uns|meine \S+) (?:\S+ ){0,2}(?:aus|von|vom) (?:\S+ ){0,2}\S{0,20}(?:verteiler|liste|newsletter"
    r"|datenbank)",
    r"\bkeine (?:weiteren (?:e-?mails|mails|nachrichten)|(?:e-?mails|mails|nachrichten|werbung) mehr)\b"
    r"(?! (?:von \S+ )?(?:bekommen|erhalten) (?:habe|hatte))",
    r"\b(?:kontaktieren|schreiben) sie (?:mich|mir|uns) (?:bitte )?(?:nicht (?:mehr|weiter|wieder)|nie wieder)",
    r"\bloschen sie (?:bitte )?meine (?:daten|e-?mail|adresse)|\bhoren sie (?:bitte )?auf,? mir\b",
    # French
    r"\bdes(?:inscri|abonn)\w{1,4}[ -](?:moi|nous)\b|\b(?:me|nous) des(?:inscrire|abonner)\b",
    r"\b(?:(?:retir|supprim|enlev)\w{1,3}[ -](?:moi|nous|mon adresse)|(?:me |m')(?:retirer|supprimer|enlever))"
    r" de (?:\S+ ){0,2}(?:listes?|bases?|fichiers?)\b",
    r"\b(?:arretez|cessez|arreter|cesser) de (?:m'|me |nous )(?:envoyer|ecrire|contacter)",
    r"\bne (?:plus (?:m'|me |nous )(?:envoyer|ecrire|contacter)|(?:m'|me |nous )(?:envoyez|ecrivez|contactez) plus)",
    r"\bje ne (?:souhaite|veux|desire) plus (?:recevoir|etre contacte)",
    # Spanish
    r"\b(?:darme|darnos|denme|deme|dame|dadme|me (?:den|de|des)) de baja\b|\b(?:solicito|quiero) la baja\b",
    r"\b(?:elimin|quit|borr|sac|saqu)\w{1,3}(?:me| mi correo| mi direccion) de (?:\S+ ){0,2}(?:listas?|base)\b",
    r"\bdej\w{1,3} de (?:enviar|escribir|contactar|mandar)(?:me|nos)\b|\bdesuscrib\w{1,3}me\b",
    r"\bno (?:me|nos) (?:envi|escrib|contact|mand)\w{1,3} mas\b",
    r"\bno (?:quiero|deseo) (?:recibir mas|seguir recibiendo)",
    r"\bcancel\w{1,3} mi suscripcion\b|\bno (?:me )?vuelvan? a (?:escribir|contactar)",
)
LONE_REQUEST = re.compile(
    r"(?:(?:please|pls|bitte|no thanks|not interested),? )?"
    r"(?:stop|stopp|unsub?scribe(?: me)?|unsub|remove|remove me|opt[ -]?out|abmelden|abmeldung|abbestellen|austragen"
    r"|desinscription|desabonnement|desinscrire|desabonner|baja|darse de baja|cancelar suscripcion)"
    r"(?: it)?(?:,? (?:please|pls|now|thanks|thank you|bitte|danke|svp|merci|por favor|gracias))?"
)
NEGATED = re.compile(
    r"(?:\b(?:not|never|don'?t|didn'?t|won'?t|no need|rather than|nicht|ne|pas|no(?= quiero| deseo| me| $))"
    r"(?: (?:to|ever|want|wish|need|you|please|asking|ask|mean|have|pas|veux|souhaite|quiero|deseo|que))* "
    r"|\bwhy did you )$"
)
NEGATED_WITHIN = re.compile(r"\bnicht (?:\S+ ){0,4}(?:ab|aus|von|vom|abmelden|austragen|abbestellen)\b")
# A company's own footer tells the reader what to do; a request tells us.
INSTRUCTION = any_of(
    r"\b(?:if|should) you (?:\w+ )?(?:wish|want|prefer|would (?:like|prefer|rather)|no longer|do not|don'?t|are not"
    r"|have received|received)\b|\bif you'd (?:like|prefer|rather)\b"
    r"|\b(?:please )?unsubscribe (?:here|at any time|by|using|via)\b",
    r"^to (?:unsubscribe|opt|stop|be removed)\b|\b(?:reply|respond|text|e-?mail) (?:with\b|\"|')|\bsubject line\b",
    r"\b(?:wenn|falls|sollten) sie (?:\S+ ){0,9}(?:mochten|wunschen|wollen)\b|\bklicken\b|\bkonnen sie sich\b",
    r"\bsi vous (?:ne )?(?:souhaitez|desirez|voulez)\b|\bcliquez\b|^pour (?:vous|ne plus|se)\b",
    r"\bsi (?:usted )?(?:no )?(?:desea|quiere)\b|\bhaga clic\b|^para (?:darse|dejar|cancelar)\b",
)
SIGNATURE = re.compile(r"^(?:-- ?|_{5,}+)$", re.M)
# A line that starts with a capital is taken for a new sentence, as a name under a request is.
SENTENCE_END = re.compile(r"[.!?;]++(?:\s|$)|\n\n| [-–—] |\n(?=[A-Z][a-z])")
GREETING = re.compile(r"(?:hi|hello|hey|dear|hallo|guten|sehr|bonjour|hola|no thanks|not interested)\b")


def asks_to_stop(subject: str, text: str) -> bool:
    # After "Re:" the subject is most likely our own, so only a bare request counts.
    topic = without_prefixes(subject)
    if _is_lone_request(plain(topic)) or (topic == subject and len(topic) < 60 and _has_request(topic)):
        return True
    own_words = SIGNATURE.split(text[:MOST_CHARACTERS], maxsplit=1)[0]
    return _opens_with_lone_request(own_words) or _has_request(own_words)


def _is_lone_request(line: str) -> bool:
    return bool(LONE_REQUEST.fullmatch(line.strip(" .!*\"'")))


def _opens_with_lone_request(text: str) -> bool:
    """Further down, a line that says only "Unsubscribe" is a link in the sender's footer."""
    lines = [plain(line) for line in text.split("\n") if line.strip()]
    if len(lines) > 1 and GREETING.match(lines[0]) and not _is_lone_request(lines[0]):
        del lines[0]
    if not lines:
        return False
    sentences = SENTENCE_END.split(lines[0])
    # "Stop! That price is great" goes on to say something else, which "unsubscribe" never does.
    return _is_lone_request(lines[0]) or any(_is_lone_request(part) and part != "stop" for part in sentences)


def _has_request(text: str) -> bool:
    return any(_is_request(plain(sentence).strip(" ,")) for sentence in SENTENCE_END.split(text))


def _is_request(sentence: str) -> bool:
    instruction = INSTRUCTION.search(sentence)
    for request in REQUEST.finditer(sentence):
        if instruction and instruction.start() <= request.start():
            return False
        is_negated = NEGATED.search(sentence[: request.start()][-80:]) or NEGATED_WITHIN.search(request[0])
        if not is_negated:
            return True
    return False
