"""Brings txt-speak, contractions and common slips to one spelling, so that each rule needs only that one."""

import re

from classify.replies.rules.typos import slips

_VARIANTS = {
    "you": "u yu yall youu",
    "your": "ur yr yur",
    "you are": "youre",
    "you have": "youve",
    "you will": "youll",
    "i am": "im iam",
    "i have": "ive",
    "i will": "ill",
    "i would": "id",
    "we have": "weve",
    "it is": "its",
    "that is": "thats",
    "there is": "theres",
    "what is": "whats wats",
    "who is": "whos",
    "let us": "lets",
    "do not": "dont dnt donot dun dint doont dontt",
    "does not": "doesnt dosent doesent",
    "did not": "didnt didn",
    "is not": "isnt",
    "are not": "arent",
    "not": "aint",
    "was not": "wasnt",
    "has not": "hasnt",
    "have not": "havent",
    "can not": "cant cannot",
    "could not": "couldnt",
    "should not": "shouldnt",
    "will not": "wont",
    "would not": "wouldnt",
    "want to": "wanna",
    "give me": "gimme",
    "any more": "anymore",
    "any time": "anytime",
    "no one": "noone nobody",
    "no more": "nomore",
    "please": "pls plz plse pleas plez pleez pleaze plese plis pl kindly",
    "thanks": "thx thanx thnx tks thks ty thankyou",
    "text": "txt tex txet",
    "texts": "txts",
    "texting": "txting txtin textin texing txtng textng texring",
    "message": "msg mesage messege",
    "messages": "msgs mesages messeges",
    "messaging": "msging msgn mesaging messageing messagin",
    "call": "cal",
    "calling": "callin",
    "sending": "sendin",
    "bugging": "buggin",
    "bothering": "botherin",
    "harassing": "harrassing harrasing harasing",
    "harassment": "harrassment harrasment harasment",
    "number": "num numbr nmbr nbr numba nuber numer numbet",
    "list": "lst lsit",
    "wrong": "rong wrng worng wromg wrog",
    "remove": "remov rmv remve remoce romove",
    "interested": "intrested intersted interessted intrsted interrested",
    "unsubscribe": "unsub",
    "opt out": "optout",
    "stop all": "stopall",
    "today": "2day tdy 2dy",
    "tomorrow": "tmr tmrw 2moro tomorow",
    "this": "dis",
    "what": "wat wht",
    "okay": "ok k",
    "fuck": "fuk fck fuc fuq fuxk fck fk fvck fux phuck eff",
    "fuck off": "fuckoff foff",
    "fuck you": "fuckyou fucku",
    "fucking": "fuckin fucken fkn fking fukin fuking fckin fcking effing fing freaking frigging fricking",
}
# Long enough that a slip makes no other word, bar the few below.
_MENDED = (
    "number",
    "remove",
    "delete",
    "texting",
    "messaging",
    "messages",
    "message",
    "contact",
    "contacting",
    "fucking",
)
_REAL_WORDS = {*_MENDED, "testing", "tenting", "umber", "ducking", "tucking", "messaged", "messager", "contract"}
SPELLINGS = {slip: word for word in _MENDED for slip in slips(word) - _REAL_WORDS} | {
    variant: word for word, variants in _VARIANTS.items() for variant in variants.split()
}

REPEATS = re.compile(r"([a-z])\1+")
STRETCHED = re.compile(r"([a-z])\1\1")
# Words whose own double letter must survive when a stretch is taken out.
_DOUBLED = ("off", "all", "call", "calling", "hell", "free", "good", "too", "piss", "pass", "message", "messages")
UNSTRETCHED = {REPEATS.sub(r"\1", word): word for word in _DOUBLED}
DIGIT_RUNS = re.compile(r"\d+|\D+")


def respell(word: str) -> str:
    if word in SPELLINGS:
        return SPELLINGS[word]
    if not word.isalpha() and len(parts := DIGIT_RUNS.findall(word)) > 1:
        return " ".join(map(respell, parts))
    if STRETCHED.search(word):
        word = REPEATS.sub(r"\1", word)
        return UNSTRETCHED.get(word) or SPELLINGS.get(word, word)
    return word
