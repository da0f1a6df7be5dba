"""Holds /openapi.json to the real routes, options and replies."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

from tests.support.data import FORMATS, messages, run
from tests.support.processes import BINARY, ROOT, Server, request
from tests.support.tiff_files import grey

SPEC = json.loads((ROOT / "proto/openapi.json").read_text())
SCHEMAS = SPEC["components"]["schemas"]


def resolved(part):
    """With references followed, and OpenAPI's `nullable` put in JSON Schema's terms."""
    if isinstance(part, list):
        return [resolved(item) for item in part]
    if not isinstance(part, dict):
        return part
    if "$ref" in part:
        kind, name = part["$ref"].split("/")[2:]
        return resolved(SPEC["components"][kind][name])
    nullable = {"type": [part["type"], "null"]} if part.get("nullable") else {}
    return {key: resolved(value) for key, value in part.items()} | nullable


PATHS = resolved(SPEC["paths"])


def check_document(document, schema):
    jsonschema.validate(document, schema, jsonschema.Draft4Validator)
    described = {name for part in schema.get("allOf", [schema]) for name in part.get("properties", document)}
    assert set(document) <= described


def check_reply(path, method, reply):
    content = PATHS[path][method]["responses"]["200" if reply.status == 200 else "default"]["content"]
    media_type = reply.headers["Content-Type"].split(";")[0]
    described = content.get(media_type) or content["application/*"]
    if media_type.endswith("json"):
        check_document(reply.json, described["schema"])
    elif "Compression-Metadata" in reply.headers:
        check_document(reply.metadata, resolved(SCHEMAS["Metadata"]))


def test_it_is_valid_openapi_and_is_what_the_server_serves(server):
    # Debian 12 has it as JSON, and Debian 13 only as YAML.
    schema = min(Path("/usr/share/openapi-specification/schemas/v3.0").glob("schema.*"))
    jsonschema.validate(SPEC, (json.loads if schema.suffix == ".json" else yaml.safe_load)(schema.read_text()))
    version = run(BINARY, "--version").split()[1].decode()
    assert server.get("/openapi.json").json == {**SPEC, "info": {**SPEC["info"], "version": version}}


def test_it_has_every_route_and_problem_code():
    routes = re.findall(r'Route(?: \w+)?{"(/.*?)"', (ROOT / "server/service/routes/routes.cpp").read_text())
    assert {path.removesuffix("/{name}") for path in routes} == {path.removesuffix("/{name}") for path in PATHS}
    codes = re.findall(r'Kind \w+{\d+, "(\w+)"}', (ROOT / "proto/common/problem.hpp").read_text())
    assert codes == SCHEMAS["Problem"]["properties"]["code"]["enum"]


def test_methods_and_access_are_as_described(server):
    with Server(env={"LZWD_TOKEN": "a"}) as guarded:
        for path, item in PATHS.items():
            for method in ("get", "post", "put", "delete"):
                reply = request(server.port, method.upper(), path.format(name="a.txt"))
                known = reply.status not in (404, 405) or "no dictionary" in reply.json["detail"]
                assert known == (method in item), (method, path)
                if method in item:
                    check_reply(path, method, reply)
                    status = request(guarded.port, method.upper(), path.format(name="a.txt")).status
                    assert (status != 401) == (item[method].get("security") == [])


@pytest.mark.parametrize("path", ["/compress", "/decompress", "/convert", "/recompress", "/train"])
def test_options_are_as_described(server, path):
    taken = server.post(f"{path}?unknown=1").json["detail"].split(" takes ")[1].rstrip(".").split(", ")
    assert sorted(taken) == sorted(parameter["name"] for parameter in PATHS[path]["parameters"])


def test_formats_and_ranges_are_as_described(server):
    formats = server.get("/formats").json["formats"]
    assert {name for row in formats for name in [row["name"], *row["aliases"]]} == set(SCHEMAS["FormatName"]["enum"])
    for row in formats:
        for option in row["options"]:
            low, high = option["min"], option["max"]
            schema = SPEC["components"]["parameters"][option["name"]]["schema"]
            widest = (1, 11) if option["name"] == "min_code_size" else (low, high)
            assert option["name"] == "level" or (schema["minimum"], schema["maximum"]) == widest
            statuses = [server.post(f"/compress?format={row['name']}&{option['name']}={value}").status
                        for value in (low - 1, low, high, high + 1)]
            assert statuses == [400, 200, 200, 400]


@pytest.mark.parametrize("name", FORMATS)
def test_replies_are_as_described(server, name):
    packed = server.post(f"/compress?format={name}", b"abc").body
    for mode in SPEC["components"]["parameters"]["response"]["schema"]["enum"]:
        for path, query in [("/compress", "format"), ("/decompress", "format"), ("/convert", "format=gif&from")]:
            reply = server.post(f"{path}?{query}={name}&response={mode}", packed)
            assert reply.status == 200
            check_reply(path, "post", reply)


def test_the_replies_for_training_and_a_whole_file_are_as_described(server):
    check_reply("/train", "post", server.post("/train?response=json", b"\n".join(messages(100))))
    for target in ("/recompress?response=json", "/recompress?compression=zstd", "/decompress?response=metadata"):
        reply = server.post(target, grey(2, 2, [b"abcd"]))
        assert reply.status == 200
        check_reply(target.split("?")[0], "post", reply)


@pytest.mark.parametrize("question", [{"text": "abab", "alphabet": "ab"}, {"codes": [97, 256]},
                                      {"algorithm": "lz77", "text": "abab", "window": 3, "offsets": "window_start"},
                                      {"algorithm": "lz77", "triples": [[0, 0, "a"]], "lookahead": 2}])
def test_explain_is_as_described(server, question):
    check_document(question, resolved(SCHEMAS["Question"]))
    reply = server.post("/explain", json.dumps(question))
    assert reply.status == 200
    check_reply("/explain", "post", reply)
