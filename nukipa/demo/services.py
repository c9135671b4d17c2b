import random
from collections.abc import Callable
from datetime import timedelta
from uuid import UUID

from django.db import transaction

from classify.llm.documents import create_document
from crm.capture.models import Form
from crm.capture.services import create_form
from crm.companies.models import Company
from crm.contacts.models import Contact
from crm.contacts.statistics import refresh_statistics_as_it_grows
from crm.routing.models import FirstResponse
from crm.timeline.models import Activity
from nukipa.core.accounts.models import User
from nukipa.core.actors import Actor, Role
from nukipa.core.ids import new_id
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.tenancy.bulk import insert_rows
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces import services as workspaces
from nukipa.core.workspaces.members import add_member
from nukipa.core.workspaces.models import current_workspace
from nukipa.demo import vocabulary
from nukipa.demo.leads import LeadInventor, invent_company
from nukipa.demo.workday import furnish

DEMO = Actor.system("demo", label="Demo data (invented)")
FORM_NAME = "Contact sales"
BATCH = 5000
PEOPLE_PER_COMPANY = 4


def demo_workspace_id() -> UUID:
    """Made on first use. Operators are let in, so that they find it in their list."""
    existing = [each for each in workspaces.load_workspaces(workspaces.all_workspace_ids()) if each.is_demo]
    workspace_id = existing[0].pk if existing else _create_demo_workspace()
    with workspace_scope(workspace_id):
        for operator in User.objects.filter(is_operator=True):
            add_member(operator, Role.ADMIN)
    return workspace_id


@transaction.atomic
def _create_demo_workspace() -> UUID:
    slug = workspaces.free_slug("demo")
    workspace = workspaces.create_workspace(slug=slug, admin=None, given={"name": "Demo"}, is_demo=True)
    with workspace_scope(workspace.pk):
        for name in vocabulary.REPS:
            email = f"{name.split()[0]}@{slug}.example"
            add_member(User.objects.create_user(email, name=name, is_invented=True), Role.REP)
        for kind, title, body in vocabulary.DOCUMENTS:
            create_document(DEMO, {"kind": kind, "title": title, "body": body})
    return workspace.pk


def add_leads(
    count: int, report: Callable[[int], object] = lambda done: None, invent_with: type[LeadInventor] = LeadInventor
) -> None:
    """Adds to the current workspace, oldest first, and more densely toward today."""
    first = Contact.objects.count()
    chance = random.Random(first)
    form = Form.objects.filter(name=FORM_NAME).first() or create_form(DEMO, {"name": FORM_NAME})
    inventor = invent_with(chance, _companies((first + count) // PEOPLE_PER_COMPANY + 1, chance), form)
    span = timedelta(days=min(30 + count // 3, 1000))
    for start in range(0, count, BATCH):
        numbers = range(start, min(start + BATCH, count))
        ages = (span * (1 - number / count) ** 2 + timedelta(minutes=4) for number in numbers)
        leads = [inventor.invent(first + number + 1, age) for number, age in zip(numbers, ages, strict=True)]
        with transaction.atomic():
            insert_rows(Contact, [contact for contact, _ in leads])
            insert_rows(Activity, [activity for _, past in leads for activity in past])
            insert_rows(FirstResponse, [inventor.first_response(each) for each, _ in leads if each["source_form_id"]])
            announce(EVERYTHING)
        refresh_statistics_as_it_grows(start, numbers.stop)
        report(numbers.stop)
    if current_workspace().is_demo:
        furnish(DEMO)


def _companies(count: int, chance: random.Random) -> list[Company]:
    known = set(Company.objects.filter(domain__endswith=".example").values_list("domain", flat=True))
    wanted = [invent_company(number, chance) for number in range(count)]
    insert_rows(Company, [{"id": new_id(), **row} for row in wanted if row["domain"] not in known])
    return list(Company.objects.filter(domain__endswith=".example").order_by("id"))
