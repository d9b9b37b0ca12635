"""The Python client's public names, parameters and types. Its generated modules follow the protos."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
import types
import typing
from collections.abc import Iterator
from inspect import Parameter
from pathlib import Path
from typing import Any

GENERATED = ("api", "v1")


def facts(source: Path) -> list[str]:
    """In a process of its own, so that it imports the package in `source` and no installed one."""
    command = [sys.executable, "-B", "-P", __file__, str(source)]
    return subprocess.check_output(command, text=True).splitlines()


def _types(hint: Any) -> Iterator[str]:
    """One for each member of a union, at any depth, so that a union may grow."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        yield from (it for member in arguments for it in _types(member))
    elif origin is typing.Literal:
        yield from map(repr, arguments)
    elif origin and arguments:
        for place, argument in enumerate(arguments):
            before, after = "_, " * place, ", _" * (len(arguments) - place - 1)
            yield from (f"{origin.__name__}[{before}{it}{after}]" for it in _types(argument))
    else:
        yield "None" if hint is type(None) else getattr(hint, "__name__", repr(hint))


def _function(name: str, function: Any) -> Iterator[str]:
    is_async = inspect.iscoroutinefunction(function)
    yield f"{name}: is {'awaited' if is_async else 'called'}"
    hints = typing.get_type_hints(function)
    yield from (f"{name}: returns {it}" for it in _types(hints.get("return", Any)))
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    for place, parameter in enumerate(parameters, 1):
        hint, kind, key = hints.get(parameter.name, Any), parameter.kind, parameter.name
        if typing.get_origin(hint) is typing.Unpack:
            (options,) = typing.get_args(hint)
            for key, option in typing.get_type_hints(options).items():
                yield from (f"{name}: takes {key}={it}" for it in _types(option))
            yield from (f"{name}: requires {key}" for key in options.__required_keys__)
        elif kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            stars = "*" if kind == Parameter.VAR_POSITIONAL else "**"
            yield from (f"{name}: takes {stars}{it}" for it in _types(hint))
        else:
            yield from (f"{name}: takes {key}={it}" for it in _types(hint))
            if kind != Parameter.KEYWORD_ONLY:
                yield f"{name}: argument {place} is {key}"
            if parameter.default is Parameter.empty:
                yield f"{name}: requires {key}"
            else:
                yield f"{name}: {key} defaults to {parameter.default!r}"


def _class(name: str, kind: type) -> Iterator[str]:
    yield from (f"{name}: is a {it.__name__}" for it in kind.__mro__ if not it.__name__.startswith("_"))
    for key, member in inspect.getmembers(kind):
        if key.startswith("_") and not key.endswith("__"):
            continue
        if isinstance(member, property):
            yield f"{name}: has {key}"
        elif inspect.isroutine(member) and (getattr(member, "__module__", "") or "").startswith("ninefold"):
            yield from _function(f"{name}.{key}", member)
            if key == "__init__" and dataclasses.is_dataclass(kind):
                yield from (f"{name}: has {it.name}" for it in dataclasses.fields(kind))
            elif key == "__init__":
                assigned = " ".join(re.findall(r"^\s*(self\..*?) = ", inspect.getsource(member), re.M))
                yield from (f"{name}: has {it}" for it in re.findall(r"self\.([a-z]\w*)", assigned))


def _package() -> Iterator[str]:
    package = importlib.import_module("ninefold")
    public = {name: getattr(package, name) for name in package.__all__}
    exported = list(public.values())
    for found in pkgutil.iter_modules(package.__path__):
        if not found.name.startswith("_") and found.name not in GENERATED:
            module = importlib.import_module(f"ninefold.{found.name}")
            for key, it in vars(module).items():
                is_own = getattr(it, "__module__", "") == module.__name__ and not isinstance(
                    it, typing.TypeVar
                )
                if is_own and not key.startswith("_"):
                    yield f"{found.name}.{key}: exists"
                    public |= {} if it in exported else {f"{found.name}.{key}": it}
    for name, it in public.items():
        yield f"{name}: exists"
        if typing.get_origin(it):
            yield from (f"{name}: may be {member}" for member in _types(it))
        elif inspect.isclass(it):
            yield from _class(name, it)
        elif inspect.isfunction(it):
            yield from _function(name, it)


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    print(*_package(), sep="\n")
