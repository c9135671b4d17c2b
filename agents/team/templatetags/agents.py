from django import template

from agents.team.rendering import safe_html

register = template.Library()
register.filter("model_text", safe_html)
