"""Scripted turns for the fake model, whole or streamed as the request asks."""

import json


def _as_events(message):
    yield {"type": "message_start", "message": message | {"content": [], "stop_reason": None}}
    for index, block in enumerate(message["content"]):
        if block["type"] == "text":
            start = block | {"text": ""}
            deltas = [{"type": "text_delta", "text": part} for part in (block["text"][:9], block["text"][9:])]
        else:
            start = block | {"input": {}}
            deltas = [{"type": "input_json_delta", "partial_json": json.dumps(block["input"])}]
        yield {"type": "content_block_start", "index": index, "content_block": start}
        yield from ({"type": "content_block_delta", "index": index, "delta": delta} for delta in deltas)
        yield {"type": "content_block_stop", "index": index}
    yield {"type": "message_delta", "delta": {"stop_reason": message["stop_reason"]}, "usage": {"output_tokens": 20}}
    yield {"type": "message_stop"}


def _turn(content, stop_reason):
    def answer(request):
        message = {"id": "msg_1", "type": "message", "role": "assistant", "model": "fake", "content": content}
        message |= {"stop_reason": stop_reason, "usage": {"input_tokens": 100, "output_tokens": 20}}
        if not request.json.get("stream"):
            return 200, message
        lines = (f"event: {each['type']}\ndata: {json.dumps(each)}\n\n" for each in _as_events(message))
        return 200, "".join(lines).encode(), {"Content-Type": "text/event-stream"}

    return answer


def says(text):
    return _turn([{"type": "text", "text": text}], "end_turn")


def uses(tool, **given):
    return uses_raw(tool, given)


def cut_short(turn):
    """A stream that ends cleanly, but before the message does."""

    def answer(request):
        status, body, headers = turn(request)
        return status, body.partition(b"event: content_block_stop")[0], headers

    return answer


def uses_raw(tool, given):
    return _turn([{"type": "tool_use", "id": "toolu_1", "name": tool, "input": given}], "tool_use")


def last_result(request):
    return request.json["messages"][-1]["content"][0]
