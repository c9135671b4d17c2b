from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from agents.a2a.methods import METHODS, RpcError, refusal_of
from agents.team.api import AgentView
from agents.team.runs import Busy
from agents.team.streams import event_stream
from nukipa.core import values


@extend_schema(exclude=True)
class RpcView(AgentView):
    def post(self, request: Request) -> Any:
        envelope: dict[str, Any] = {"jsonrpc": "2.0", "id": None}
        try:
            body = self._request()
            envelope["id"] = body.get("id")
            result = self._call(body)
        except RpcError as error:
            return Response(envelope | {"error": {"code": error.code, "message": str(error)}})
        if isinstance(result, dict):
            return Response(envelope | {"result": result})
        return event_stream(("", envelope | {"result": each}) for each in result)

    def _request(self) -> dict[str, Any]:
        try:
            return self.body
        except ValidationError as error:
            message = values.describe(error)
            raise RpcError(-32700 if "not valid JSON" in message else -32600, message) from None

    def _call(self, body: dict[str, Any]) -> Any:
        method, params = body.get("method"), body.get("params", {})
        if body.get("jsonrpc") != "2.0" or not isinstance(method, str):
            raise RpcError(-32600, 'A request needs "jsonrpc": "2.0" and a method.')
        if method not in METHODS:
            raise refusal_of(method)
        if not isinstance(params, dict):
            raise RpcError(-32602, "params must be an object.")
        if method == "SendStreamingMessage" and not self.may_stream:
            raise RpcError(-32600, "A stream cannot be repeated, so it takes no Idempotency-Key.")
        try:
            return METHODS[method](self.actor, params)
        except ValidationError as error:
            raise RpcError(-32602, values.describe(error)) from None
        except Busy as error:
            raise RpcError(-32000, str(error)) from None
