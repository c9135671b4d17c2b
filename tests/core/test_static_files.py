import re

from django.templatetags.static import static


def test_only_the_current_version_may_be_kept(visitor):
    current = static("js/app.js")
    sibling, outdated = current.replace("app.js", "live.js"), re.sub("/v[0-9a-f]+/", "/v0000000000/", current)
    kept = {path: visitor.get(path)["Cache-Control"] for path in (current, sibling, outdated, "/static/js/embed.js")}
    assert [path for path, control in kept.items() if "immutable" in control] == [current, sibling]
    assert visitor.get(outdated).getvalue() == visitor.get(current).getvalue()
    assert visitor.get(current.replace("app.js", "none.js")).status_code == 404
