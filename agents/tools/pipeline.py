from uuid import UUID

from agents.tools.registry import Result, reads, writes
from agents.tools.shapes import Cursor, Limit, contact_named, paged
from crm.companies.models import Company
from crm.deals import pipeline, services
from crm.deals.models import Deal
from nukipa.core.actors import Actor


def deal_facts(deal: Deal) -> Result:
    names = ("name", "amount", "currency", "stage", "contact_id", "company_id", "expected_close", "stage_changed_at")
    return {"id": deal.pk, "link": deal.get_absolute_url(), **{name: getattr(deal, name) for name in names}}


def _deal_named(deal_id: UUID) -> Deal:
    deal = Deal.objects.get(pk=deal_id)
    if deal.contact_id:
        contact_named(deal.contact_id)
    return deal


@reads()
def list_deals(
    actor: Actor,
    stage: str | None = None,
    contact_id: UUID | None = None,
    company_id: UUID | None = None,
    limit: Limit = 20,
    cursor: Cursor = None,
) -> Result:
    """Deals, newest first."""
    given = {"stage": stage and services.CLEANERS["stage"](stage), "contact_id": contact_id, "company_id": company_id}
    deals = Deal.objects.filter(archived_at=None, **{name: value for name, value in given.items() if value})
    return paged(deals, deal_facts, "-id", cursor, limit)


@reads()
def get_deal(actor: Actor, deal_id: UUID) -> Result:
    """One deal."""
    return deal_facts(_deal_named(deal_id))


@reads()
def get_pipeline(actor: Actor) -> Result:
    """The workspace's deal stages in order, each with its count and its total for each currency."""
    standings = pipeline.standings(Deal.objects.filter(archived_at=None))
    return {"stages": [each | vars(standings[each["key"]]) for each in pipeline.stage_list()], "link": "/deals/"}


@writes()
def move_deal_stage(actor: Actor, deal_id: UUID, stage: str) -> Result:
    """Moves one deal to a stage of get_pipeline. `won` makes its contact a customer."""
    return deal_facts(services.update_deal(actor, _deal_named(deal_id).pk, {"stage": stage}))


@reads()
def get_company(actor: Actor, company_id: UUID) -> Result:
    """One company. crm_list_contacts and list_deals find its people and deals."""
    company = Company.objects.get(pk=company_id)
    facts = {name: getattr(company, name) for name in ("id", "name", "domain", "industry", "size")}
    return facts | {"link": f"/companies/{company.pk}/"}
