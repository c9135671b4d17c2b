from uuid import UUID

from django.http import HttpResponse
from django.views.decorators.http import require_POST

from crm.consents import ledger
from nukipa.core.actors import Role
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.responses import changed


@require_POST
@member(Role.REP)
def record_consent(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    given = {name: request.POST.get(name) for name in ("consent_type", "wording")}
    consent = ledger.report_consent(
        request.actor, contact_id, given | {"granted": request.POST.get("granted") == "yes"}
    )
    is_overruled = consent.granted and ledger.Standing(contact_id).is_withdrawn(consent.consent_type)
    return changed(request, "Recorded, but their own opt-out still holds." if is_overruled else "")
