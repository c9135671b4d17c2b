from typing import Any

from django import template

from agents.briefing.facts import topics_for
from agents.briefing.services import wording_for

register = template.Library()


@register.inclusion_tag("agents/_briefing.html", takes_context=True)
def daily_briefing(context: template.Context) -> dict[str, Any]:
    user_id = context["request"].user.pk
    topics = topics_for(user_id, {name: context[name] for name in ("hot_leads", "replies")})
    return {"topics": topics, "worded": topics and wording_for(user_id)}
