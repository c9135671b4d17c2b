import re

from django.conf import settings
from django.template.loader import render_to_string

from crm.capture.models import Form
from crm.capture.public import shown_questions


def snippet_for(form: Form) -> str:
    """Plain HTML for any site. It works without its script, which adds the visit's origin and stays on the page."""
    context = {"form": form, "questions": shown_questions(form, {}, {}), "base_url": settings.BASE_URL}
    return re.sub(r"\n\s*\n", "\n", render_to_string("capture/snippet.html", context)).strip()
