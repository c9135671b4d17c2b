from django import forms

from classify.llm.access import HOW_TO_ADD_A_KEY, access_through
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, ProviderError, token_field
from nukipa.core.jobs.run import JobFailed, TryAgain
from nukipa.core.web.forms import WebAddressField


class Credentials(forms.Form):
    api_key = token_field("API key")


class Config(forms.Form):
    model = forms.CharField(required=False, max_length=200, help_text="Leave empty for the default model.")
    base_url = WebAddressField(
        label="Base URL", required=False, help_text="Only for a gateway that speaks the Messages API."
    )


def _test(connection: Connection) -> str:
    from classify.llm.client import connected

    access = access_through(connection)
    if access is None:
        raise ProviderError(HOW_TO_ADD_A_KEY)
    try:
        with connected(access) as client:
            client.messages.create(model=access.model, max_tokens=1, messages=[{"role": "user", "content": "Hello"}])
    except (JobFailed, TryAgain) as error:
        raise ProviderError(str(error)) from error
    return f"The key works with {access.model}."


ANTHROPIC = Provider(
    name="anthropic",
    label="Anthropic",
    purpose="Classifies leads with Claude. A lead's details and recent activity are sent to it.",
    credentials=Credentials,
    config=Config,
    test=_test,
    group="AI",
    destination=("base_url",),
)
