from typing import Any

from django.conf import settings
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.throttling import BaseThrottle

from nukipa.core import ratelimit


class HasRole(BasePermission):
    def has_permission(self, request: Any, view: Any) -> bool:
        request.auth.actor.require(view.read_role if request.method in SAFE_METHODS else view.write_role)
        return True


class KeyRateThrottle(BaseThrottle):
    def allow_request(self, request: Any, view: Any) -> bool:
        self._wait = ratelimit.seconds_to_wait(f"api {request.auth.pk}", settings.API_RATE) if request.auth else 0
        return not self._wait

    def wait(self) -> float:
        return self._wait
