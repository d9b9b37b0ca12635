"""The public declarations of the Go and C++ clients. The names of parameters do not count."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from cxxheaderparser.simple import ClassScope, NamespaceScope, parse_file
from cxxheaderparser.types import Function, Method


def go(package: Path) -> list[str]:
    command = ["go", "run", ".", str(package)]
    return subprocess.check_output(command, cwd=Path(__file__).parent / "go", text=True).splitlines()


def _calls(scope: str, function: Function) -> Iterator[str]:
    """One for each number of arguments, so that a function may gain a parameter that has a default."""
    name, parameters = f"{scope}{function.name.format()}", function.parameters
    result = f" -> {function.return_type.format()}" if function.return_type else ""
    if isinstance(function, Method):
        if function.access != "public" or function.deleted:
            return
        result = " static" * function.static + " const" * function.const + result
    for count in range(sum(it.default is None for it in parameters), len(parameters) + 1):
        yield f"{name}: ({', '.join(it.type.format() for it in parameters[:count])}){result}"


def _class(scope: str, found: ClassScope) -> Iterator[str]:
    declaration = found.class_decl
    if declaration.access not in (None, "public"):
        return
    name = scope + declaration.typename.segments[-1].format()
    yield f"{name}: exists"
    yield from (f"{name}: is a {it.typename.format()}" for it in declaration.bases if it.access == "public")
    # Their order counts, since a struct may be initialised from a list.
    for place, field in enumerate((it for it in found.fields if it.access == "public"), 1):
        yield f"{name}: field {place} is {field.type.format()} {field.name}"
    for method in found.methods:
        yield from _calls(f"{name}::", method)
    for inner in found.classes:
        yield from _class(f"{name}::", inner)


def _namespace(scope: str, namespace: NamespaceScope) -> Iterator[str]:
    for function in namespace.functions:
        yield from _calls(scope, function)
    for found in namespace.classes:
        yield from _class(scope, found)
    for name, inner in namespace.namespaces.items():
        yield from _namespace(f"{scope}{name}::", inner)


def cpp(include: Path) -> Iterator[str]:
    for header in include.rglob("*.hpp"):
        yield f"{header.relative_to(include)}: exists"
        yield from _namespace("", parse_file(header).namespace)
