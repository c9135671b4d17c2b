"""One run with one CRM. Every step may be repeated, so a crash costs only the work since the last page."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from crm.contacts.models import Contact
from crm.contacts.services import OPT_OUTS
from crm.sync import fields, links, outbound
from crm.sync.inbound import Arrival
from crm.sync.models import LinkState, SyncLink, SyncNotice, SyncState
from crm.sync.sharing import may_leave
from crm.sync.vendors.base import Rejected, Remote, Vendor

BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)
# A change may show up this much later than its timestamp: their search lags, and our transactions take time.
OVERLAP = timedelta(minutes=5)
# Some changes leave no activity, such as a company's new name, so now and then every contact is compared.
COMPARE_ALL_EVERY = timedelta(days=1)
BATCH = 200
# Webhooks are followed up between batches, so these are small while contacts need calls.
FEW = 20


class Engine:
    def __init__(self, vendor: Vendor, state: SyncState, counts: Counter[str], after_page: Callable[[], None]) -> None:
        self.vendor, self.state, self.counts, self.after_page = vendor, state, counts, after_page
        self.provider = vendor.connection.provider
        self.sends = vendor.connection.config.get("direction") != "inbound"
        self.notices = SyncNotice.objects.filter(connection=vendor.connection).order_by("id")

    def run(self, in_full: bool) -> None:
        self._follow_the_map()
        if in_full:
            for stream in self.vendor.streams:
                self._pull(stream)
        self._take_notices(ours_too=True)
        if in_full and self.sends:
            self._push_all()

    def _follow_the_map(self) -> None:
        """With another map, both sides are read again, and a field that leads elsewhere starts afresh."""
        old, new = self.state.cursor.get("map", self.vendor.map), self.vendor.map
        if moved := [name for name in old if old[name] != new.get(name)]:
            for link in SyncLink.objects.filter(provider=self.provider, agreed__has_any_keys=moved).only("agreed"):
                kept = {name: pair for name, pair in link.agreed.items() if name not in moved}
                SyncLink.objects.filter(pk=link.pk, state=LinkState.LINKED).update(agreed=kept)
                link.conflicts.filter(field__in=moved).delete()
        if self.state.cursor.get("map") != new:
            self.state.cursor = {"map": new}
            self.state.save(update_fields=["cursor"])

    def _mark(self, name: str) -> datetime:
        return datetime.fromisoformat(stored) if (stored := self.state.cursor.get(name)) else BEGINNING

    def _set_mark(self, name: str, moment: datetime) -> None:
        self.state.cursor[name] = moment.isoformat()
        SyncState.objects.filter(pk=self.state.pk).update(cursor=self.state.cursor)

    def _pull(self, stream: str) -> None:
        settled, newest = timezone.now() - OVERLAP, None
        for page in filter(None, self.vendor.changes(stream, self._mark(stream))):
            for start in range(0, len(page), BATCH):
                self._receive_all(page[start : start + BATCH])
                newest = page[start : start + BATCH][-1].changed_at
                self._set_mark(stream, min(newest, settled))
                self.after_page()
                # Not our own changes: a record made just before a crash must be found before another is made.
                self._take_notices(ours_too=False)
        if newest:
            self._set_mark(stream, min(newest + timedelta(seconds=1), settled))

    def _receive_all(self, page: Sequence[Remote]) -> None:
        rows = SyncLink.objects.filter(provider=self.provider, remote_id__any=[remote.id for remote in page])
        known = {link.remote_id: link for link in rows}
        unknown = [remote.id for remote in page if remote.id not in known or not known[remote.id].contact_id]
        holders = links.holders(self.provider, [each for one in unknown for each in self.vendor.spellings(one)])
        for remote in page:
            if remote.id not in known or not self._is_as_agreed(remote, known[remote.id]):
                holder_id = next(filter(None, map(holders.get, self.vendor.spellings(remote.id))), None)
                try:
                    self._receive(remote, holder_id)
                except Contact.DoesNotExist:  # Merged meanwhile. The cursor moves on, so it is fetched by itself.
                    SyncNotice.objects.create(connection=self.vendor.connection, remote_id=remote.id)

    def _is_as_agreed(self, remote: Remote, link: SyncLink) -> bool:
        if remote.is_deleted or remote.moved_to or link.problem or link.remote_changed_at != remote.changed_at:
            return False
        theirs = fields.read(remote.values)[0]
        if any(theirs.get(name) and not link.agreed.get(name, [False])[0] for name in OPT_OUTS):
            return False  # Their side raised it on a record as we wrote it.
        return all(name in link.agreed and link.agreed[name][1] == value for name, value in theirs.items())

    def _receive(self, remote: Remote, holder_id: UUID | None) -> None:
        if remote.is_deleted or remote.moved_to:
            Arrival(self.vendor, remote).take_only_opt_outs(holder_id)
            self._retire(remote.id, holder_id, remote.moved_to)
            return
        outcome = Arrival(self.vendor, remote).settle(holder_id)
        self.counts.update(outcome.counted)
        if outcome.send and outcome.contact_id and self.sends:
            self._count(outbound.write(self.vendor, outcome.contact_id, remote, outcome.send))

    def _retire(self, remote_id: str, holder_id: UUID | None, successor: str | None = None) -> None:
        self._count("unlinked" if links.retire(self.provider, remote_id, holder_id, successor) else None)

    def _count(self, name: str | None) -> None:
        self.counts.update([name] if name else [])

    def _look_at(self, remote_id: str, holder_id: UUID | None = None) -> None:
        """Fetches the record as it is now, so that late, doubled and unordered webhooks do no harm."""
        link = links.link_to(self.provider, remote_id)
        if link.state == LinkState.ERASED:
            return
        remote = self.vendor.fetch(remote_id)
        if not (holder_id or link.contact_id):
            holder_id = links.holders(self.provider, [remote_id]).get(remote_id)
        if remote is None:
            self._retire(remote_id, holder_id)
            return
        if remote_id not in self.vendor.spellings(remote.id):  # HubSpot answers for an id that was merged away.
            self._retire(remote_id, holder_id, remote.id)
            holder_id = None
        self._receive(remote, holder_id)
        if remote.moved_to and (successor := self.vendor.fetch(remote.moved_to)):
            self._receive(successor, None)

    def _take_notices(self, ours_too: bool) -> None:
        while notices := list((self.notices if ours_too else self.notices.filter(contact=None))[:50]):
            for remote_id in dict.fromkeys(notice.remote_id for notice in notices if notice.remote_id):
                with suppress(Rejected):  # An id that they will not look up must not hold up the others.
                    self._look_at(remote_id)
            if self.sends:
                self._push(list(Contact.objects.filter(pk__in=[notice.contact_id for notice in notices])))
            self.notices.filter(pk__in=[notice.pk for notice in notices]).delete()
            self.after_page()

    def _push_all(self) -> None:
        """Every edit leaves an activity, and contacts are indexed by their last one."""
        began = timezone.now()
        if self._mark("compared") < began - COMPARE_ALL_EVERY:
            self._set_mark("ours", BEGINNING)
            self._set_mark("compared", began)
        rows = Contact.objects.filter(last_activity_at__lte=began, erased_at=None, is_test=False)
        rest = rows.filter(last_activity_at__gte=self._mark("ours"))
        size = FEW
        while batch := list(rest.order_by("last_activity_at", "id")[:size]):
            moment, last_id, done = batch[-1].last_activity_at, batch[-1].pk, self.counts.total()
            self._push(batch)
            size = BATCH if self.counts.total() == done else FEW
            self._set_mark("ours", min(moment, began - OVERLAP))
            self.after_page()
            self._take_notices(ours_too=True)
            rest = rows.filter(Q(last_activity_at__gt=moment) | Q(pk__gt=last_id), last_activity_at__gte=moment)
        self._set_mark("ours", began - OVERLAP)

    def _push(self, contacts: Sequence[Contact]) -> None:
        rows = SyncLink.objects.filter(provider=self.provider, contact__in=contacts).prefetch_related("conflicts")
        linked: dict[UUID | None, list[SyncLink]] = {}
        for link in rows.order_by("id"):
            linked.setdefault(link.contact_id, []).append(link)
        for contact in contacts:
            with suppress(Contact.DoesNotExist):  # Merged meanwhile, which makes the survivor due.
                self._push_one(contact, linked.get(contact.pk, []))

    def _push_one(self, contact: Contact, own: list[SyncLink]) -> None:
        live = {link.remote_id: link for link in own if link.state == LinkState.LINKED}
        remote_id = contact.external_ids.get(self.provider) or next(filter(None, live), None)
        if remote_id is None and (len(live) < len(own) or contact.is_spam or contact.archived_at):
            return  # What was deleted there is not made again.
        link = live.get(remote_id) or live.get(None)
        if (link and not outbound.has_news(self.vendor, contact, link)) or not may_leave(contact):
            return
        try:
            if remote_id:
                self._look_at(remote_id, contact.pk)
            elif contact.email and (found := self.vendor.find(contact.email)):
                self._receive(found, contact.pk)
            else:
                self._count(outbound.write(self.vendor, contact.pk))
        except Rejected as error:
            outbound.park(self.vendor, contact, link.remote_id if link else None, str(error))
            self._count("parked")
