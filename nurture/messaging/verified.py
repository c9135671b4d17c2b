"""Keeps mail from addresses that a verification found not to exist."""

from classify.enrichment.profiles import provider_label, verdict_on
from nurture.messaging.gate import Block, Case, Verdict, check


@check(25)
def address_is_not_invalid(case: Case) -> Verdict:
    verdict = verdict_on(case.contact) if case.is_email else None
    # Mail from the lead is better evidence than a provider's guess.
    if verdict and verdict["value"] == "invalid" and not case.is_answer:
        return Block(f"{provider_label(verdict['provider'])} found this email address to be invalid.")
    return None
