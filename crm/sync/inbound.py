"""Brings one of their records and its contact together, in one transaction."""

from dataclasses import dataclass, field
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from crm.companies.services import hold_companies
from crm.consents import ledger, suppressions
from crm.consents.models import ConsentSource, ConsentType, Refusal
from crm.contacts import identity, services
from crm.contacts.edits import Edit
from crm.contacts.models import Contact
from crm.sync import fields, links
from crm.sync.fields import Values
from crm.sync.models import LinkState, Strategy, SyncConflict, SyncLink
from crm.sync.reconciling import Plan, reconcile
from crm.sync.vendors.base import Remote, Vendor
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.errors import Conflict


@dataclass
class Outcome:
    counted: list[str] = field(default_factory=list)
    contact_id: UUID | None = None
    # What is newer here, and has yet to be sent.
    send: Values = field(default_factory=dict)


class Arrival:
    def __init__(self, vendor: Vendor, remote: Remote) -> None:
        self.vendor, self.remote, self.provider = vendor, remote, vendor.connection.provider
        self.actor = links.actor_for(self.provider)
        self.theirs, self.unreadable = fields.read(remote.values)
        self.usable = {
            name: value for name, value in self.theirs.items() if name not in self.unreadable and value is not None
        }
        self.email, self.phone = self.usable.get("email"), self.usable.get("phone")
        self.link = links.link_to(self.provider, remote.id)
        self.outcome = Outcome()
        self.problem = ""

    @transaction.atomic
    def settle(self, holder_id: UUID | None) -> Outcome:
        """`holder_id` is the contact that is known to be this record's, if it has no link yet."""
        hold_companies()
        identity.hold_identity(self.email, self.phone)
        contact_id = self.link.contact_id or holder_id
        contact = services.lock_contact(contact_id) if contact_id else None
        link = self.link = links.link_to(self.provider, self.remote.id)  # Again, now under the lock.
        if link.state == LinkState.ERASED or links.is_buried(self.provider, self.vendor.spellings(self.remote.id)):
            return self.outcome
        if self._is_outdated():
            return self.outcome
        try:
            with transaction.atomic():
                if contact is None and (self.email or self.phone):
                    contact = identity.find_and_lock(self.email, self.phone)
                is_erased = contact.erased_at if contact else suppressions.erased_among([self.email, self.phone])
                if is_erased:
                    link.contact = contact
                    links.bury(link)
                    return self.outcome
                link.contact = self._meet(contact) if contact else self._create()
        except (ValidationError, Conflict) as error:
            self._park(error)
        if self.problem and self.problem != link.problem:
            self.outcome.counted.append("parked")
        if self.problem or not (link.refused and self.outcome.send):
            link.problem, link.refused = self.problem, link.refused if self.outcome.send else ""
        link.state, link.remote_changed_at = LinkState.LINKED.value, self.remote.changed_at
        link.save()
        self.outcome.contact_id = link.contact_id
        return self.outcome

    @transaction.atomic
    def take_only_opt_outs(self, holder_id: UUID | None) -> None:
        """For a record that is gone. A no given just before still counts."""
        raised = {name: True for name in services.OPT_OUTS if self.usable.get(name)}
        if raised and (contact_id := self.link.contact_id or holder_id):
            contact = services.lock_contact(contact_id)
            if not contact.erased_at and (new := {name: True for name in raised if not getattr(contact, name)}):
                services.change(self.actor, contact, new)
                self._keep_opt_outs(contact, new)

    def _is_outdated(self) -> bool:
        """Their search lags behind writes and deletions."""
        seen, changed_at = self.link.remote_changed_at, self.remote.changed_at
        return seen is not None and (changed_at <= seen if self.link.state == LinkState.DELETED else changed_at < seen)

    def _park(self, error: ValidationError | Conflict) -> None:
        self.problem = values.describe(error) if isinstance(error, ValidationError) else str(error)
        if isinstance(error, Conflict) and "id" in error.details:  # Its words name another person.
            self.problem = f"Another contact has this {error.field} already. Merge the two, then try again."

    def _create(self) -> Contact:
        if not (self.email or self.phone):
            raise ValidationError("It has no valid email or phone number.")
        given = {"source": self.provider, "external_ids": {self.provider: self.remote.id}}
        contact = services.insert(self.actor, services.prepare(self.actor, given | fields.for_contact(self.usable)))
        contact = services.lock_contact(contact.pk)
        self._keep_opt_outs(contact, self.usable)
        self.link.agreed = {name: [fields.value_of(contact, name), their] for name, their in self.theirs.items()}
        record(self.actor, [Entry(contact, "sync_in", self._body("created"))])
        self.outcome.counted.append("created_here")
        return contact

    def _meet(self, contact: Contact) -> Contact:
        link, main_id = self.link, contact.external_ids.get(self.provider)
        link.contact = contact
        if link._state.adding:
            SyncLink.objects.filter(provider=self.provider, contact=contact, remote_id=None).delete()
        if main_id and main_id not in self.vendor.spellings(self.remote.id):
            # A second record of the same person. Two would overwrite each other, so only its opt-outs count.
            if taken := self._take(contact, self._new_opt_outs(contact)):
                record(self.actor, [Entry(contact, "sync_in", self._body("updated", fields=list(taken)))])
            return contact
        plan = self._plan(contact)
        taken = self._take(contact, {name: value for name, value in plan.take.items() if name not in services.OPT_OUTS})
        taken |= self._take(contact, self._new_opt_outs(contact))
        unsettled = {*plan.send, *plan.ask, *plan.take} - taken.keys()
        for name in self.theirs.keys() - unsettled:
            link.agreed[name] = [fields.value_of(contact, name), self.theirs[name]]
        edit = Edit(contact)
        if main_id != self.remote.id:
            links.set_main_id(edit, self.provider, self.remote.id)
        if taken or edit.changes or link._state.adding:
            won = [name for name in plan.conflicts if name in taken]
            edit.note("sync_in", self._body("updated" if taken else "linked", fields=list(taken), conflicts=won))
            services.save_edits(self.actor, [edit])
            self.outcome.counted.append("updated_here" if taken else "linked")
        link.save()
        self._queue(contact, plan.ask)
        self.outcome.send = plan.send
        return contact

    def _plan(self, contact: Contact) -> Plan:
        config = self.vendor.connection.config
        usual = config.get("conflict_strategy") or Strategy.MOST_RECENT
        plan = reconcile(
            {name: fields.value_of(contact, name) for name in self.theirs},
            self.theirs,
            self.link.agreed,
            self.unreadable,
            strategy_for=lambda name: config.get("field_strategies", {}).get(name) or usual,
            ours_is_newer=lambda name: fields.changed_at(contact, name) > self.remote.changed_at,
        )
        plan.send = {name: our for name, our in plan.send.items() if self.vendor.can_write(self.remote.id, name, our)}
        return plan

    def _new_opt_outs(self, contact: Contact) -> Values:
        return {name: True for name in services.OPT_OUTS if self.usable.get(name) and not getattr(contact, name)}

    def _take(self, contact: Contact, wanted: Values) -> Values:
        """Returns what was taken: all of it, or nothing."""
        if suppressions.erased_among([wanted.get("email")]):
            self.problem = "Its new email belongs to someone who was erased."
        elif wanted:
            try:
                with transaction.atomic():
                    services.change(self.actor, contact, services.prepare(self.actor, fields.for_contact(wanted)))
                    self._keep_opt_outs(contact, wanted)
                return wanted
            except (ValidationError, Conflict) as error:
                contact.refresh_from_db()
                self._park(error)
        return {}

    def _keep_opt_outs(self, contact: Contact, taken: Values) -> None:
        """By address, as with an import, so that no edit here or there lifts them."""
        if taken.get("email_opted_out"):
            suppressions.suppress([(contact.email, Refusal.OPT_OUT)], self.actor.source)
            kind, source = ConsentType.MARKETING_EMAIL.value, ConsentSource.IMPORT.value
            ledger.write(self.actor, contact, consent_type=kind, granted=False, source=source)
        if taken.get("do_not_contact"):
            refusals = [(address, Refusal.DO_NOT_CONTACT) for address in (contact.email, contact.phone)]
            suppressions.suppress(refusals, self.actor.source)

    def _queue(self, contact: Contact, names: list[str]) -> None:
        self.link.conflicts.exclude(field__in=names).delete()
        for name in names:
            sides = {"ours": fields.value_of(contact, name), "theirs": self.theirs[name]}
            known = self.link.conflicts.filter(field=name).first()
            theirs_at = known.theirs_changed_at if known and known.theirs == sides["theirs"] else self.remote.changed_at
            times = {"ours_changed_at": fields.changed_at(contact, name), "theirs_changed_at": theirs_at}
            SyncConflict.objects.update_or_create(link=self.link, field=name, defaults=sides | times)
            if known is None:
                self.outcome.counted.append("in_conflict")

    def _body(self, action: str, **more: list[str]) -> Values:
        return {"provider": self.provider, "action": action, "unreadable": sorted(self.unreadable), **more}
