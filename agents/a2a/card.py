from importlib.metadata import version

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from agents.team.roster import SPECIALISTS


@require_safe
def agent_card(request: HttpRequest) -> JsonResponse:
    score = {
        "id": "score-breakdown",
        "name": "Score breakdown",
        "description": "A contact's stored score, tier and breakdown. Send a data part with `contact_id`.",
        "tags": ["crm"],
        "examples": ["Get contact score breakdown"],
    }
    skills = [
        {
            "id": each.name.lower(),
            "name": each.field.capitalize(),
            "description": f"{each.name} takes requests about {each.field}.",
            "tags": ["crm"],
        }
        for each in SPECIALISTS
    ]
    interface = {"url": f"{settings.BASE_URL}/a2a/crm/rpc", "protocolBinding": "JSONRPC", "protocolVersion": "1.0"}
    return JsonResponse(
        {
            "name": "Clara",
            "description": "Answers questions about the leads and deals in a Nukipa workspace, and acts on them.",
            "version": version("nukipa"),
            "supportedInterfaces": [interface],
            "capabilities": {"streaming": True, "pushNotifications": False},
            "securitySchemes": {"apiKey": {"httpAuthSecurityScheme": {"scheme": "Bearer"}}},
            "securityRequirements": [{"schemes": {"apiKey": {}}}],
            "defaultInputModes": ["text/plain", "application/json"],
            "defaultOutputModes": ["text/plain", "application/json"],
            "skills": [score, *skills],
        }
    )
