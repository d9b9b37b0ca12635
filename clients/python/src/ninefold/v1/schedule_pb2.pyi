import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from ninefold.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScheduleRequest(_message.Message):
    __slots__ = ("name", "model", "tasks", "table", "outputs", "changes", "origin")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    name: str
    model: _source_pb2.ModelChoice
    tasks: _containers.RepeatedCompositeFieldContainer[Task]
    table: _source_pb2.File
    outputs: _containers.RepeatedScalarFieldContainer[str]
    changes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    origin: _timestamp_pb2.Timestamp
    def __init__(self, name: _Optional[str] = ..., model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., tasks: _Optional[_Iterable[_Union[Task, _Mapping]]] = ..., table: _Optional[_Union[_source_pb2.File, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., changes: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., origin: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Task(_message.Message):
    __slots__ = ("change", "start_hours", "end_hours", "label")
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    START_HOURS_FIELD_NUMBER: _ClassVar[int]
    END_HOURS_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    change: _state_pb2.Change
    start_hours: float
    end_hours: float
    label: str
    def __init__(self, change: _Optional[_Union[_state_pb2.Change, _Mapping]] = ..., start_hours: _Optional[float] = ..., end_hours: _Optional[float] = ..., label: _Optional[str] = ...) -> None: ...

class ScheduleResponse(_message.Message):
    __slots__ = ("tasks", "origin", "profiles", "revision", "warnings", "model_id")
    TASKS_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    PROFILES_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedCompositeFieldContainer[Task]
    origin: _timestamp_pb2.Timestamp
    profiles: _containers.RepeatedCompositeFieldContainer[RiskProfile]
    revision: int
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, tasks: _Optional[_Iterable[_Union[Task, _Mapping]]] = ..., origin: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., profiles: _Optional[_Iterable[_Union[RiskProfile, _Mapping]]] = ..., revision: _Optional[int] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class RiskProfile(_message.Message):
    __slots__ = ("output", "label", "nominal_frequency_per_year", "steps", "peak", "accumulated_probability", "expected_occurrences", "overlaps", "exact", "accumulated_limit")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    PEAK_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_OCCURRENCES_FIELD_NUMBER: _ClassVar[int]
    OVERLAPS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATED_LIMIT_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    nominal_frequency_per_year: float
    steps: _containers.RepeatedCompositeFieldContainer[Step]
    peak: Step
    accumulated_probability: float
    expected_occurrences: float
    overlaps: _containers.RepeatedCompositeFieldContainer[Overlap]
    exact: bool
    accumulated_limit: float
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., nominal_frequency_per_year: _Optional[float] = ..., steps: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., peak: _Optional[_Union[Step, _Mapping]] = ..., accumulated_probability: _Optional[float] = ..., expected_occurrences: _Optional[float] = ..., overlaps: _Optional[_Iterable[_Union[Overlap, _Mapping]]] = ..., exact: _Optional[bool] = ..., accumulated_limit: _Optional[float] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("start_hours", "end_hours", "frequency_per_year", "task_count")
    START_HOURS_FIELD_NUMBER: _ClassVar[int]
    END_HOURS_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    TASK_COUNT_FIELD_NUMBER: _ClassVar[int]
    start_hours: float
    end_hours: float
    frequency_per_year: float
    task_count: int
    def __init__(self, start_hours: _Optional[float] = ..., end_hours: _Optional[float] = ..., frequency_per_year: _Optional[float] = ..., task_count: _Optional[int] = ...) -> None: ...

class Overlap(_message.Message):
    __slots__ = ("step", "tasks")
    STEP_FIELD_NUMBER: _ClassVar[int]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    step: Step
    tasks: _containers.RepeatedCompositeFieldContainer[OverlapTask]
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., tasks: _Optional[_Iterable[_Union[OverlapTask, _Mapping]]] = ...) -> None: ...

class OverlapTask(_message.Message):
    __slots__ = ("task", "frequency_without_per_year", "frequency_alone_per_year")
    TASK_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_WITHOUT_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_ALONE_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    task: int
    frequency_without_per_year: float
    frequency_alone_per_year: float
    def __init__(self, task: _Optional[int] = ..., frequency_without_per_year: _Optional[float] = ..., frequency_alone_per_year: _Optional[float] = ...) -> None: ...
