"""Requests, from Python's own values. An option has the name of its field in the proto."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, TypedDict, TypeVar, get_args

from google.protobuf.message import Message

from ninefold import api
from ninefold._states import Changes, State, change

M = TypeVar("M", bound=Message)

# A path, a dictionary in the shape of a model file, a file's bytes with its name, or a model as a message.
Source = str | os.PathLike[str] | Mapping[str, Any] | api.File | api.Model
# A name, its start and end in hours from the origin, and its state if that is not "down".
Task = tuple[str, float, float] | tuple[str, float, float, State] | api.Task
# A CSV table, by its path or as a file's bytes, or the tasks themselves.
Tasks = str | os.PathLike[str] | api.File | Iterable[Task]
Calendar = Literal["day", "week", "year"]


class Supplements(TypedDict, total=False):
    data: Sequence[str | os.PathLike[str]]
    terminals: Sequence[str] | Literal["all"]
    link_unavailability: float
    node_unavailability: float
    directed: bool
    apply_units: bool


class Call(TypedDict, total=False):
    timeout: float | None


class Outputs(Call, total=False):
    output: str
    outputs: Sequence[str]


class Sampling(Outputs, total=False):
    trials: int | float
    relative_error: float
    max_seconds: float
    confidence: float
    seed: int
    threads: int
    executor: Literal["auto", "cpu", "cuda"]


class Estimating(Sampling, total=False):
    method: str
    time_hours: float
    max_nodes: int
    update_seconds: float


class Ranking(Estimating, total=False):
    by_cuts: bool


class Period(TypedDict, total=False):
    from_hours: float
    to_hours: float
    points: int
    times: Sequence[float]


class Curving(Sampling, Period, total=False):
    method: str
    max_nodes: int


class Assessing(Sampling, total=False):
    time_hours: float
    levels: Sequence[float]
    prior: Literal["uniform", "jeffreys"] | api.Prior
    target_reliability: float
    target_unreliability: float
    target_mtbf_hours: float
    max_nodes: int
    update_seconds: float


class Repairing(Sampling, total=False):
    """A trial is one history."""

    time_hours: float
    method: Literal["auto", "exact", "simulate", "plain"]
    max_nodes: int
    update_seconds: float


class Supplying(Sampling, Period, total=False):
    """`demand` is a level, or levels with their probabilities."""

    time_hours: float
    demand: float | Mapping[float, float]
    max_terms: int


class Truncating(Outputs, total=False):
    time_hours: float
    max_order: int
    min_probability: float
    max_nodes: int


class Listing(Truncating, total=False):
    paths: bool
    one_sided: bool
    limit: int
    fold_certain: bool
    polynomial: bool


class Bounding(Truncating, total=False):
    bonferroni_order: int
    gap: float
    max_seconds: float


class Batch(Call, total=False):
    request_id: str
    expected_revision: int
    replace: bool
    observed: datetime
    note: str


class Forecasting(Outputs, total=False):
    """An outage is a component, and its start and end in hours from now."""

    hours: float
    points: int
    outages: Iterable[tuple[str, float, float]]
    changes: Changes


class Totalling(Outputs, total=False):
    time_hours: float
    sequences: int
    max_nodes: int


class Scheduling(Outputs, total=False):
    changes: Changes
    origin: datetime


class Dates(Call, total=False):
    start_time: datetime
    end_time: datetime


class Recalling(Dates, total=False):
    newest_first: bool


def _file(source: Source, form: api.FileFormat = api.FILE_FORMAT_UNSPECIFIED) -> api.File:
    if isinstance(source, api.File):
        return source
    if isinstance(source, api.Model):
        raise ValueError("a model as a message cannot be mixed with files or their options")
    if isinstance(source, Mapping):
        return api.File(name="model.json", content=json.dumps(source, indent=1).encode())
    return api.File(name=os.fspath(source), content=Path(source).read_bytes(), format=form)


def source(sources: Sequence[Source], supplements: Supplements) -> api.ModelSource:
    if len(sources) == 1 and isinstance(sources[0], api.Model) and not supplements:
        return api.ModelSource(model=sources[0])
    network: dict[str, Any] = dict(supplements)
    files = [
        *map(_file, sources),
        *(_file(it, api.FILE_FORMAT_TEST_DATA) for it in _several(network.pop("data", ()))),
    ]
    if (nodes := network.pop("terminals", None)) is not None:
        network["terminals"] = {"all": True} if nodes == "all" else {"nodes": {"names": _several(nodes)}}
    apply_units = network.pop("apply_units", False)
    return api.ModelSource(
        files=api.Files(files=files, network=api.NetworkOptions(**network), apply_units=apply_units)
    )


def _several(value: Any) -> list[Any]:
    """One name is not taken for a list of its letters."""
    return [value] if isinstance(value, str | os.PathLike) else list(value)


def _task(task: Task) -> api.Task:
    if isinstance(task, api.Task):
        return task
    if len(task) not in (3, 4):
        raise ValueError(f"a task is a name, its start, its end and perhaps its state, not {task!r}")
    state = task[3] if len(task) == 4 else "down"
    return api.Task(change=change(task[0], state), start_hours=task[1], end_hours=task[2])


def _calendar(by: Calendar) -> str:
    if by not in (words := get_args(Calendar)):
        raise ValueError(f"history is by {' or '.join(words)}, not {by!r}")
    return f"CALENDAR_PERIOD_{by.upper()}"


def _demand(demand: float | Mapping[float, float]) -> api.Profile:
    levels = demand.items() if isinstance(demand, Mapping) else [(demand, 1.0)]
    return api.Profile(levels=[api.Level(level=level, probability=share) for level, share in levels])


_CONVERSIONS: dict[str, Any] = {
    "by": _calendar,
    "changes": lambda it: [change(*item) for item in it.items()] if isinstance(it, Mapping) else list(it),
    "demand": _demand,
    "outages": lambda it: [api.Outage(component=name, start_hours=a, end_hours=b) for name, a, b in it],
    "outputs": _several,
    "prior": lambda it: {it: True} if isinstance(it, str) else it,
    "tasks": lambda it: list(map(_task, it)),
    "times": lambda it: {"hours": list(it)},
    "trials": int,
    # A time with no zone is local, as everywhere in Python.
    "start_time": datetime.astimezone,
    "end_time": datetime.astimezone,
    "observed": datetime.astimezone,
    "origin": datetime.astimezone,
}
_PARENTS = {
    "stopping": ("trials", "relative_error", "max_seconds"),
    "period": ("from_hours", "to_hours", "points"),
    "truncation": ("max_order", "min_probability"),
}


def build(kind: type[M], options: Mapping[str, Any], **more: Any) -> M:
    given = {
        key: value for key, value in {**options, **more}.items() if key != "timeout" and value is not None
    }
    if "output" in given:
        given["outputs"] = [given.pop("output"), *_several(given.get("outputs", ()))]
    fields = {key: _CONVERSIONS[key](value) if key in _CONVERSIONS else value for key, value in given.items()}
    known = kind.DESCRIPTOR.fields_by_name
    for parent, children in _PARENTS.items():
        if parent in known and (nested := {key: fields.pop(key) for key in children if key in fields}):
            fields[parent] = nested
    if unknown := fields.keys() - known:
        raise TypeError(f"{kind.__name__} has no option {min(unknown)!r}")
    # A message would silently keep the last.
    for group in kind.DESCRIPTOR.oneofs:
        if len(both := [it.name for it in group.fields if it.name in fields]) > 1:
            raise TypeError(f"give {' or '.join(both)}, but not both")
    return kind(**fields)


def schedule(
    choice: api.ModelChoice, is_live: bool, tasks: Tasks, options: Scheduling
) -> api.ScheduleRequest:
    plant = {"name": choice.loaded} if is_live else {"model": choice}
    work = {"table": _file(tasks)} if isinstance(tasks, str | os.PathLike | api.File) else {"tasks": tasks}
    return build(api.ScheduleRequest, options, **plant, **work)


def only(results: Sequence[M]) -> M:
    if len(results) != 1:
        raise ValueError(f"there are {len(results)} outputs; name one with output=, or ask for all of them")
    return results[0]


def streamed(name: str, batch: Changes | api.ApplyChangesRequest) -> api.StreamChangesRequest:
    whole = (
        batch
        if isinstance(batch, api.ApplyChangesRequest)
        else build(api.ApplyChangesRequest, {"changes": batch})
    )
    request = api.StreamChangesRequest(batch=whole)
    request.batch.name = name
    return request
