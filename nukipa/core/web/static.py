"""Static files under an address that changes with any of them, so that browsers keep them with no collect step.

The version is a folder and not part of each name, since modules import each other by their plain names.
"""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponseBase
from whitenoise.middleware import WhiteNoiseMiddleware

VERSIONED = re.compile(r"/static/(v[0-9a-f]{10})/(.*)")


@cache
def _version() -> str:
    stamps = hashlib.sha256()
    for finder in finders.get_finders():
        for name, storage in sorted(finder.list(None), key=lambda found: found[0]):
            path = Path(storage.path(name))
            # A package's files are many and large, and do not change without a new size or name.
            is_ours = path.is_relative_to(settings.ASSETS / "static")
            stamps.update(name.encode() + (path.read_bytes() if is_ours else b"%d" % path.stat().st_size))
    return f"v{stamps.hexdigest()[:10]}"


class VersionedStaticFiles(StaticFilesStorage):
    def url(self, name: Any) -> str:
        return super().url(f"{_version()}/{name}" if name else name)


class StaticFilesMiddleware(WhiteNoiseMiddleware):
    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        match = VERSIONED.fullmatch(request.path_info)
        if not (match and (file := self.files.get(f"/static/{match[2]}"))):
            return super().__call__(request)
        response = self.serve(file, request)
        if match[1] == _version():  # A page from before an upgrade gets today's file, and must not keep it.
            response["Cache-Control"] = "max-age=31536000, public, immutable"
        return response
