from django.utils import timezone

from crm.sync.models import SyncConflict, SyncLink, SyncRun


def more_of_the_world(team, world, word):
    """The connection is never started, so nothing calls out."""
    connection = team.api.post("connections/", {"provider": "hubspot", "credentials": {"access_token": "t"}})["id"]
    with team.scope():
        link = SyncLink.objects.create(provider="hubspot", contact_id=world["contacts"], remote_id="7", problem=word)
        times = dict.fromkeys(("ours_changed_at", "theirs_changed_at"), timezone.now())
        conflict = SyncConflict.objects.create(link=link, field="job_title", ours=word, theirs="Zebu", **times)
        run = SyncRun.objects.create(connection_id=connection, mode="first", error=word)
    return {
        **dict.fromkeys(("conflicts", "sync-conflicts"), conflict.pk),
        **dict.fromkeys(("parked", "sync-parked"), link.pk),
        "sync-runs": run.pk,
    }
