import time

import httpx2

from classify.enrichment.adapters.base import Adapter, Result
from classify.enrichment.adapters.reading import nested_company, nested_person
from classify.enrichment.models import Outcome, Subject

PEOPLE = "https://person.clearbit.com/v2/people/find"
COMPANIES = "https://company.clearbit.com/v2/companies/find"


class Clearbit(Adapter):
    name = "clearbit"
    label = "Clearbit"
    purpose = "Finds a lead's role and company, if you hold a key from before 2024. Their email address is sent to it."
    subjects = (Subject.CONTACT, Subject.COMPANY)
    usual_cost = 0.10
    calls_a_minute = 600
    statuses = {
        202: Outcome.NOT_READY,
        401: Outcome.BAD_KEY,
        402: Outcome.QUOTA_SPENT,
        403: Outcome.BAD_KEY,
        404: Outcome.MISS,
        422: Outcome.MISS,
        429: Outcome.THROTTLED,
    }

    def wait_after(self, response: httpx2.Response) -> float:
        reset = response.headers.get("x-ratelimit-reset", "")
        is_used_up = response.status_code == 429 or response.headers.get("x-ratelimit-remaining") == "0"
        return min(max(float(reset) - time.time(), 1), 3600) if is_used_up and reset.isdecimal() else 0

    def enrich_contact(self, email: str) -> Result:
        return self.call(PEOPLE, {"email": email}, lambda body: self.found(nested_person(body)))

    def enrich_company(self, domain: str) -> Result:
        return self.call(COMPANIES, {"domain": domain}, lambda body: self.found(nested_company(body)))

    def test(self) -> str:
        """It has no route for this, so we ask about a domain that cannot exist."""
        self.probe(COMPANIES, {"domain": "nukipa.invalid"}, also_fine=(Outcome.MISS, Outcome.NOT_READY))
        return "The key works."
