"""The HTTP routes, the shape of their errors and streams, and the metrics."""

import json
import re
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection

from surface.command_line import PLANT, Program, fields


def _ask(address: str, verb: str, path: str, body: str | None = None) -> tuple[int, str, str]:
    """The status, the media type and the text."""
    with closing(HTTPConnection(address, timeout=60)) as connection:
        connection.request(verb, path, body)
        answer = connection.getresponse()
        return answer.status, answer.getheader("content-type", "").partition(";")[0], answer.read().decode()


def _metrics(text: str) -> Iterator[str]:
    yield from (
        f"{name}: is a {kind}" for name, kind in re.findall(r"^# TYPE (ninefold\w+) (\w+)", text, re.M)
    )
    for name, labels in re.findall(r"^(ninefold\w+)\{(.*)\}", text, re.M):
        yield from (f"{name}: has the label {it}" for it in re.findall(r'(\w+)="', labels))


def routes(program: Program) -> Iterator[str]:
    protos = "".join(it.read_text() for it in (program.folder / "proto").rglob("*.proto"))
    with program.serving() as address:
        for call in re.findall(r"^\s*rpc (\w+)", protos, re.M):
            # A field that no request has is refused by every route that exists, before anything runs.
            path = f"/v1/{call}"
            for verb, query, body in [
                ("GET", "?no_such_field=1", None),
                ("POST", "", '{"no_such_field": 1}'),
            ]:
                if _ask(address, verb, path + query, body)[0] == 400:
                    yield f"{verb} {path}: exists"
        program.run(f"load {PLANT} --name plant --server {address}")
        program.run(f"watch plant --count 1 --server {address}")
        for verb, path, body in [
            ("GET", "/", None),
            ("GET", "/v1/ListModels", None),
            ("GET", "/v1/GetState?name=none", None),
            ("POST", "/v1/Estimate", '{"model": {"loaded": "plant"}}'),
            ("GET", "/metrics", None),
        ]:
            status, kind, text = _ask(address, verb, path, body)
            yield f"{verb} {path}: answers {status} with {kind}"
            if kind == "application/json":
                yield from (f"{verb} {path}: {it}" for it in fields(json.loads(text)))
            yield from (
                f"{verb} {path}: sends the event {it}" for it in re.findall(r"^event: (.*)", text, re.M)
            )
            if path == "/metrics":
                yield from _metrics(text)
