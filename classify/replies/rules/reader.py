"""Tries the rules in order of precedence."""

from classify.replies.rules import echoes
from classify.replies.rules.addresses import find_email, without_emails
from classify.replies.rules.doubts import find_doubt
from classify.replies.rules.intent import find_intent
from classify.replies.rules.keywords import find_help, find_opt_in, is_carrier_keyword
from classify.replies.rules.message import parse, tidy
from classify.replies.rules.opt_out import find_opt_out
from classify.replies.rules.reading import STATES, Finding, Reading
from classify.replies.rules.refusals import find_refusal
from classify.replies.rules.wrong_number import find_wrong_number

STOPPING_RULES = (("opt_out", find_opt_out), ("wrong_number", find_wrong_number), ("possible_opt_out", find_doubt))


def read_reply(text: str) -> Reading:
    """Takes any text and never raises."""
    text = tidy(text)
    own_words = echoes.own_words(text)
    email = find_email(own_words)
    label, finding = _label(own_words, has_email=email is not None, is_reaction=echoes.is_reaction(text))
    return Reading(
        label=label,
        confidence=finding.confidence,
        recommended_state=STATES.get(label, "responded"),
        email=email,
        reason=finding.reason,
        is_keyword=is_carrier_keyword(text),
    )


def _label(own_words: str, has_email: bool, is_reaction: bool) -> tuple[str, Finding]:
    message = parse(without_emails(own_words))
    for label, rule in STOPPING_RULES:
        if finding := rule(message):
            return label, finding
    # A phone's "if this is urgent, call me" is not the lead's wish.
    is_automatic = echoes.is_automatic(own_words)
    # "Info: jo@example.com" is no keyword.
    if not has_email and (finding := find_help(message)):
        return "help", finding
    if not has_email and (finding := find_opt_in(message)):
        return "opt_in", finding
    if not is_automatic and (finding := find_intent(message)):
        return "high_intent", finding
    if has_email:
        return "email_captured", Finding(0.95, "The message gives an email address.")
    if is_automatic:
        return "responded", Finding(0.9, "The message is an automatic reply.")
    if finding := find_refusal(message):
        return "not_interested", finding
    if is_reaction:
        return "responded", Finding(0.9, "The message is a reaction to one of ours.")
    return "responded", Finding(0.5, "No rule applies to the message.")
