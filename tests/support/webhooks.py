import base64
import hashlib
import hmac


def more_of_the_world(team, world, word):
    fake_url = team.api.get(f"connections/{world['connections']}/")["config"]["base_url"]
    hook = team.api.post("webhooks/", {"url": fake_url, "description": f"{word} hook", "events": ["crm.deal.won"]})
    delivery = team.api.post(f"webhooks/{hook['id']}/test/", expect=200)["id"]
    return {"webhooks": hook["id"], "webhook-deliveries": delivery, "deliveries": delivery}


def is_signed_by(secret, request):
    """What a receiver does."""
    content = b".".join(
        [request.headers["webhook-id"].encode(), request.headers["webhook-timestamp"].encode(), request.body]
    )
    expected = base64.b64encode(hmac.new(base64.b64decode(secret[6:]), content, hashlib.sha256).digest()).decode()
    return f"v1,{expected}" in request.headers["webhook-signature"].split()
