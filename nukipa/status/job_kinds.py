"""What an admin is told of each kind of job, whether it may be retried, and whether it waits after a restore."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    label: str
    # Set where a retry could do harm: what to do instead.
    instead: str = ""
    # It tells something to a person or to another system.
    is_outgoing: bool = False


ON_ITS_PAGE = "Start it again from the import's own page, which knows how far it got."
NEW_REQUEST = "Make a new privacy request: the lead may have been merged since this one was approved."

KINDS = {
    "advise_on_reply": Kind("Ask the AI about a reply"),
    "bulk_action": Kind("Change many leads"),
    # Its failure had the lead matched to a sequence. The matcher never puts a lead in the same one twice.
    "classify": Kind("Classify a lead"),
    "decay_scores": Kind("Age the scores"),
    "enrich": Kind("Enrich a lead"),
    "enrich_many": Kind("Enrich many leads"),
    "enrich_nightly": Kind("Pick leads to enrich"),
    "enrichment_alert_by_email": Kind("Email a budget alert", is_outgoing=True),
    "enrichment_alert_by_slack": Kind("Post a budget alert to Slack", is_outgoing=True),
    "export": Kind("Export leads"),
    "find_duplicates": Kind("Look for duplicates"),
    "housekeeping": Kind("Delete expired records"),
    "import": Kind("Import a file", ON_ITS_PAGE),
    "mail_briefing": Kind("Email a briefing", "The next morning's briefing takes its place.", is_outgoing=True),
    "match_imported": Kind("Match imported leads to sequences"),
    "notify_by_email": Kind("Email a notification", is_outgoing=True),
    "notify_by_slack": Kind("Post a notification to Slack", is_outgoing=True),
    "poll_connection": Kind("Fetch from a connection"),
    "preview_import": Kind("Preview an import", ON_ITS_PAGE),
    "privacy_erasure": Kind("Erase a person", NEW_REQUEST),
    "privacy_export": Kind("Export a person's data", NEW_REQUEST),
    "privacy_link": Kind(
        "Email the link to a person's data",
        "Someone may have got it already. Copy the link from the request's page.",
        is_outgoing=True,
    ),
    "queue_retention": Kind("Start the retention policies"),
    "release_leads": Kind(
        "Unassign a former member's leads", "They may have joined again. Reassign their leads from the lead list."
    ),
    "rescore_all": Kind("Rescore all leads"),
    "rescore_company": Kind("Rescore a company's leads"),
    "retention": Kind("Apply a retention policy"),
    "send_approved_draft": Kind(
        "Send an approved draft", "Someone may have written in its place. Send it from the lead's panel."
    ),
    "sync": Kind("Sync with another system", is_outgoing=True),
    "undo_import": Kind("Undo an import", ON_ITS_PAGE),
    "word_briefing": Kind("Word a briefing"),
}


def kind_of(name: str) -> Kind:
    return KINDS.get(name) or Kind(name, "This release has no such kind of job.")
