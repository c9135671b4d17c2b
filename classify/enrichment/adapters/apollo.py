import httpx2

from classify.enrichment.adapters.base import Adapter, Data, Result
from classify.enrichment.adapters.reading import at, picked
from classify.enrichment.models import Outcome, Subject
from nukipa.core.connections.providers import ProviderError

HOST = "https://api.apollo.io"
PERSON = {
    "first_name": "first_name",
    "last_name": "last_name",
    "job_title": "title",
    "seniority": "seniority",
    **{f"address.{part}": part for part in ("city", "state", "country")},
    **{f"social_links.{site}": f"{site}_url" for site in ("linkedin", "twitter", "github")},
}
ORGANIZATION = {
    **{name: name for name in ("name", "industry", "annual_revenue", "founded_year", "city", "country")},
    "size": "estimated_num_employees",
    "technologies": "technology_names",
    "social_links.linkedin": "linkedin_url",
}
WINDOWS = {"x-24-hour-requests-left": 3600, "x-hourly-requests-left": 900, "x-minute-requests-left": 60}


class Apollo(Adapter):
    name = "apollo"
    label = "Apollo"
    purpose = "Finds a lead's role and company. Their email address is sent to it."
    subjects = (Subject.CONTACT, Subject.COMPANY)
    usual_cost = 0.03
    calls_a_minute = 1000
    statuses = {401: Outcome.BAD_KEY, 402: Outcome.QUOTA_SPENT, 403: Outcome.BAD_KEY, 429: Outcome.THROTTLED}

    def headers(self) -> dict[str, str]:
        return {"x-api-key": self.key}

    def wait_after(self, response: httpx2.Response) -> float:
        used_up = (seconds for header, seconds in WINDOWS.items() if response.headers.get(header) == "0")
        return super().wait_after(response) or next(used_up, 0)

    def enrich_contact(self, email: str) -> Result:
        return self.call(f"{HOST}/api/v1/people/match", {"email": email}, self._person, "POST")

    def _person(self, body: Data) -> Result:
        """No match is a 200 too: with no person, or with a stub that only repeats the address."""
        is_no_match = "none" in (body.get("match_confidence"), at(body, "person.match_confidence"))
        return self.found({} if is_no_match else picked(body.get("person"), PERSON))

    def enrich_company(self, domain: str) -> Result:
        return self.call(
            f"{HOST}/api/v1/organizations/enrich",
            {"domain": domain},
            lambda body: self.found(picked(body.get("organization"), ORGANIZATION)),
        )

    def test(self) -> str:
        if not self.probe(f"{HOST}/v1/auth/health", {}).get("is_logged_in"):
            raise ProviderError("Apollo does not accept the API key.")
        return "The key works. It must also be allowed people/match and organizations/enrich."
