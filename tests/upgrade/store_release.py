"""Stores this release for later ones to open: `bin/test -n0 tests/upgrade/store_release.py`.

It is run by pytest, for the fixtures, but only when it is named.
"""

from importlib import metadata

from django.utils import timezone

from nukipa.runtime.schema import ensure_schema
from tests.support.cast import Team
from tests.support.installations import Installation, run
from tests.support.world import all_routes, build_world, filled
from tests.upgrade import releases

# It describes the running processes, and not the data.
LEFT_OUT = ("/api/v1/status/",)


def test_store_this_release(owner, anthropic, configure, tmp_path):
    configure(ALLOW_PRIVATE_HOSTS=True)
    folder = releases.FOLDER / metadata.version("nukipa")
    folder.mkdir(parents=True, exist_ok=True)
    with Installation(tmp_path) as installation:
        (installation.home.folder("secrets") / "secret_key").write_text(releases.THROW_AWAY_KEY)
        with installation.started():
            ensure_schema()
            team = Team("acme")
            with team.scope():
                world = build_world(team, anthropic.url)
            candidates = [filled(route, world) for route, _ in all_routes() if route.startswith("/api/v1/")]
            paths = [path for path in candidates if path not in LEFT_OUT and answers_json(team.api, path)]
            moment = timezone.now().isoformat()
            run("backup", folder / "backup.zip")
            answers = releases.read_all(team.api.key, paths, moment)
    assert all(answers[name] for name in ("credentials", "signing secrets", "files"))
    stored = {"api_key": team.api.key, "paths": paths, "moment": moment, "answers": answers}
    releases.save(folder / "answers.json.gz", stored)
    releases.save(folder / "schema.json.gz", releases.todays_schema())


def answers_json(api, path):
    response = api.call("GET", path)
    return response.status_code == 200 and response["Content-Type"] == "application/json"
