"""Takes out what the person did not write: our own message in a reaction, footers and the phone's additions."""

import re

REACTION = re.compile(
    r"""(?:
        liked|loved|disliked|emphasi[sz]ed|questioned|laughed\ at
        |removed\ [^"\n]{1,30}\ from
        |reacted\ (?P<named>[^"\n]{1,30})\ to
        |(?P<emoji>[^\w"]{1,16})to                             # Android
        |le\ (?:gust[oó]|encant[oó])|no\ le\ gust[oó]|a\ (?:aim|ador)[eé]|gef[aä]llt
    ):?\s{0,3}"
    (?:.*"|.*)                                                 # A long quotation is cut off before its closing mark.
    """,
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
PHONE_ADDITION = re.compile(
    r"\(sent with [\w ]{1,30}\)|\bsent (?:from|via) my (?:iphone|ipad|android|samsung|galaxy|phone|mobile)\b",
    re.IGNORECASE,
)
FOOTER = re.compile(
    r"""\b(?:reply|text|txt)\ (?:with\ )?["']?(?:stop|end|quit)["']?\ (?:at\ any\ time\ )?
    to\ (?:opt[ -]?out|unsubscribe|cancel|end|quit|stop)(?:\ (?:receiving\ )?(?:these\ )?(?:messages|texts))?\b""",
    re.IGNORECASE | re.VERBOSE,
)
AUTOMATIC = re.compile(
    r"""\bauto(?:matic|mated)?[ -]?(?:reply|response)\b
    |\bdriving\ with\ (?:do\ not\ disturb|focus)
    |\bnot\ receiving\ notifications\b
    |\bsent\ from\ my\ car\b
    |^out\ of\ (?:the\ )?office:""",
    re.IGNORECASE | re.VERBOSE,
)


def own_words(text: str) -> str:
    if found := REACTION.match(text):
        # The emoji is the person's own, and may be a rude one.
        text = f"{found['named'] or found['emoji'] or ''} {text[found.end() :]}"
    text = PHONE_ADDITION.sub(" . ", text)
    # Someone who sends back nothing but the footer is probably trying to obey it.
    rest = FOOTER.sub(" . ", text)
    return rest if sum(map(str.isalpha, rest)) > 20 else text


def is_reaction(text: str) -> bool:
    return bool(REACTION.match(text))


def is_automatic(text: str) -> bool:
    return bool(AUTOMATIC.search(text))
