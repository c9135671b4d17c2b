from dataclasses import replace

from classify.enrichment.adapters.base import Adapter, Data, Result
from classify.enrichment.models import Outcome, Subject
from nukipa.core.connections.providers import ProviderError

BASE = "https://api.zerobounce.net/v2"
VERDICTS = {
    "valid": "valid",
    "invalid": "invalid",
    "spamtrap": "invalid",
    "catch-all": "accept_all",
    "abuse": "risky",
    # Mostly shared mailboxes such as sales@, which a lead may well have given on purpose.
    "do_not_mail": "risky",
}


class ZeroBounce(Adapter):
    name = "zerobounce"
    label = "ZeroBounce"
    purpose = "Verifies a lead's email address, which is sent to it."
    subjects = (Subject.EMAIL,)
    usual_cost = 0.01
    calls_a_minute = 6000
    statuses = {401: Outcome.BAD_KEY, 403: Outcome.THROTTLED, 429: Outcome.THROTTLED}

    def headers(self) -> dict[str, str]:
        return {}

    def verify_email(self, email: str) -> Result:
        return self.call(f"{BASE}/validate", {"api_key": self.key, "email": email, "timeout": "20"}, self._verdict)

    def _verdict(self, body: Data) -> Result:
        if body.get("error"):  # A 200, with one wording for both causes.
            error = "The credits at ZeroBounce are used up, or it does not accept the API key."
            return replace(self.result(Outcome.QUOTA_SPENT), error=error)
        if "Message" in body and "status" not in body:
            return self.result(Outcome.NOT_READY, wait=1800)
        verdict = VERDICTS.get(str(body.get("status")).lower())
        return self.found({"email_status": verdict} if verdict else {})

    def test(self) -> str:
        left = str(self.probe(f"{BASE}/getcredits", {"api_key": self.key}).get("Credits"))
        if not left.isdecimal():  # A bad key has -1.
            raise ProviderError("ZeroBounce does not accept the API key.")
        if not left.strip("0"):
            raise ProviderError("The key works, but it has no credits left.")
        return f"The key works, and has {left[:20]} credits left."
