def more_of_the_world(team, world, word):
    asked = team.api.post("privacy-requests/", {"contact": world["inbox"], "kind": "export", "reason": word}, 202)
    policy = team.api.list("retention-policies/")[0]["id"]
    return {"privacy": asked["id"], "privacy-requests": asked["id"], "retention": policy, "retention-policies": policy}
