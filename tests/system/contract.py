"""Holds the daemon's replies to openapi/openapi.json."""
import functools
import json
import re

import jsonschema

from support import ROOT

DOCUMENT = json.loads((ROOT / "openapi" / "openapi.json").read_text())
METHODS = ("get", "put", "post", "delete")


def operations():
    """Every (METHOD, path template, operation) of the document."""
    return [(method.upper(), template, item[method])
            for template, item in DOCUMENT["paths"].items() for method in METHODS if method in item]


def resolved(node):
    """The node with its references expanded and its objects closed.

    The document leaves replies open so that later releases can add to them. Closing them here makes
    a member that it does not describe a failure.
    """
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return resolved(functools.reduce(dict.__getitem__, node["$ref"].split("/")[1:], DOCUMENT))
    closing = {"additionalProperties": False} if "properties" in node else {}
    return closing | {key: resolved(value) for key, value in node.items()}


def validate(value, schema):
    jsonschema.Draft202012Validator(schema).validate(value)


def validate_as(value, schema_name):
    validate(value, resolved(DOCUMENT["components"]["schemas"][schema_name]))


@functools.lru_cache(maxsize=None)
def responses_by_route():
    return [(method, re.compile(re.sub(r"\\{\w+\\}", "[^/]+", re.escape(template)) + "/?"),
             resolved(operation["responses"])) for method, template, operation in operations()]


def described_response(method, path, status):
    for known_method, pattern, responses in responses_by_route():
        if known_method == method and pattern.fullmatch(path):
            assert status >= 400 or str(status) in responses, f"{method} {path} lacks {status}"
            return responses.get(str(status), responses["default"])
    assert status >= 400, f"the document lacks {method} {path}"
    return resolved(DOCUMENT["components"]["responses"]["Problem"])


def check_reply(method, target, reply):
    route_method = "GET" if method == "HEAD" else method
    described = described_response(route_method, target.partition("?")[0], reply.status)
    for name in described.get("headers", {}):
        assert name in reply.headers, f"the reply lacks {name}"
    if method == "HEAD" or "content" not in described:
        assert reply.body == b""
        return
    media_type = reply.headers.get_content_type()
    assert media_type in described["content"]
    if media_type.endswith("json"):
        validate(reply.json, described["content"][media_type]["schema"])
    if reply.status >= 400:
        assert reply.json["status"] == reply.status
