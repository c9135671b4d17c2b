"""Tells a person's name from other words, as far as that can be done without knowing the contact."""

import re

from classify.replies.rules.message import Message

# Common given names that are not also everyday words, for messages typed all in one case.
_GIVEN_NAMES = """
aaron adam adrian ahmed alan albert alex alexander alexis ali alice alicia allison amanda amy ana andre andrea andrew
andy angela ann anna anne anthony antonio arthur ashley barbara barry becky ben benjamin beth betty beverly bob bobby
bonnie brad brandon brenda brett brian brittany bruce bryan carl carla carlos carmen carol caroline carolyn catherine
charles charlie cheryl chris christina christine christopher cindy claire connie craig cynthia dan dana daniel danielle
danny darren dave david debbie deborah debra denise dennis derek diana diane donald donna doris dorothy doug douglas
dylan eddie edward elaine elizabeth ellen emily emma eric erica erin ethan eugene evelyn frances fred gail gary george
gerald gina glenn gloria greg gregory hannah harold harry heather helen henry howard ian irene isaac jack jackie jacob
jacqueline jake james jamie jane janet janice jason jean jeff jeffrey jen jennifer jenny jeremy jerry jess jesse jessica
jill jim jimmy joan joanne joe joel john johnny jon jonathan jordan jorge jose joseph josh joshua joyce juan judith judy
julia julie justin karen kate katherine kathleen kathryn kathy katie kayla keith kelly ken kenneth kevin kim kimberly
kristen kyle larry laura lauren lawrence leo leslie liam linda lisa liz lori louis lucy luis luke lynn marcus margaret
maria marie marilyn mario mark martha martin mary matt matthew megan melissa michael michelle miguel mike mohammed
monica nancy natalie nathan nicholas nick nicole nina noah olivia omar pam pamela pat patricia patrick paul paula pedro
peggy pete peter phil philip phillip priya rachel raj ralph randy ray raymond rebecca richard rick rita rob robert robin
roger ron ronald rosa roy russell ruth ryan sally sam samantha samuel sandra sara sarah scott sean shannon sharon shawn
sheila shirley sophia stacy stephanie stephen steve steven susan tammy tara ted teresa terry theresa thomas tiffany tim
timothy tina todd tom tommy tony tracy travis tyler valerie vanessa victor victoria vincent walter wanda wayne wendy
william willie zach zachary
"""
# What follows "not" with a capital and is no name, for people who capitalise freely.
_OTHER_WORDS = """
a again all alone always an any anyone at available aware back bad big busy by cheap clear close comfortable cool
correct done down due early easy enough even ever exactly fair familiar far fine for free fun funny good great happy
helpful here home hot ideal in issue issues it just keen late legal long me mine much necessary needed never new news
next nice normal now off often okay on one open ours out over please possible problem problems quite ready real really
right rush safe service sick signal so sold soon sorry spam sure thank thanks that the them there these this time to
today tomorrow tonight too true up urgent us very well what work worries worth wrong yet you your january february march
april may june july august september october november december christmas easter mon tue tues wed thu thur thurs fri sat
sun english french german american canadian christian catholic muslim democrat republican amazon apple facebook google
hubspot microsoft salesforce zoom teams excel
"""
GIVEN_NAMES = frozenset(_GIVEN_NAMES.split())
OTHER_WORDS = frozenset(_OTHER_WORDS.split())
NO_NAME_ENDS_SO = re.compile(r"(?:ing|[^r]ed|able|ible|ful|ous|ive|ally|tely|ish|ese|tion|ment|days?)$")


def is_name(word: str, message: Message) -> bool:
    if word in GIVEN_NAMES:
        return True
    return word in message.capitalised and len(word) > 2 and not (word in OTHER_WORDS or NO_NAME_ENDS_SO.search(word))
