from django.urls import path

from agents.a2a.card import agent_card
from agents.a2a.rpc import RpcView
from agents.team import api, views

urlpatterns = [
    path("clara/", views.conversation, name="clara"),
    path("clara/ask/", views.ask, name="clara-ask"),
    path("settings/ai/", views.usage_page, name="ai-usage"),
    path("agents/crm/runs", api.RunsView.as_view()),
    path("agents/crm/runs/<uuid:run_id>", api.RunView.as_view()),
    path("a2a/crm/rpc", RpcView.as_view()),
    path(".well-known/agent-card.json", agent_card),
]
