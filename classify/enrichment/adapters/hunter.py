from classify.enrichment.adapters.base import Adapter, Data, Result
from classify.enrichment.adapters.reading import at, nested_company, nested_person
from classify.enrichment.models import Outcome, Subject

BASE = "https://api.hunter.io/v2"
VERDICTS = {
    "valid": "valid",
    "invalid": "invalid",
    "accept_all": "accept_all",
    "webmail": "webmail",
    "disposable": "risky",
}


class Hunter(Adapter):
    name = "hunter"
    label = "Hunter"
    purpose = "Finds a lead's role and company, and verifies their email address, which is sent to it."
    subjects = (Subject.CONTACT, Subject.COMPANY, Subject.EMAIL)
    usual_cost = 0.02
    calls_a_minute = 300
    usual_wait = 5  # Its tightest limit is by the second.
    statuses = {
        202: Outcome.NOT_READY,
        222: Outcome.NOT_READY,
        400: Outcome.MISS,
        401: Outcome.BAD_KEY,
        # These two are the other way round from everyone else's.
        403: Outcome.THROTTLED,
        429: Outcome.QUOTA_SPENT,
        404: Outcome.MISS,
        451: Outcome.BARRED,
    }

    def enrich_contact(self, email: str) -> Result:
        return self.call(
            f"{BASE}/people/find", {"email": email}, lambda body: self.found(nested_person(body.get("data")))
        )

    def enrich_company(self, domain: str) -> Result:
        return self.call(
            f"{BASE}/companies/find", {"domain": domain}, lambda body: self.found(nested_company(body.get("data")))
        )

    def verify_email(self, email: str) -> Result:
        return self.call(f"{BASE}/email-verifier", {"email": email}, self._verdict)

    def _verdict(self, body: Data) -> Result:
        verdict = VERDICTS.get(str(at(body, "data.status")))
        return self.found({"email_status": verdict} if verdict else {})

    def test(self) -> str:
        self.probe(f"{BASE}/account", {})
        return "The key works."
