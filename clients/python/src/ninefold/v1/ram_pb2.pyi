from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RamRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "method", "stopping", "confidence", "seed", "threads", "update_seconds", "max_nodes", "executor")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    STOPPING_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    UPDATE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    method: str
    stopping: _estimate_pb2.Stopping
    confidence: float
    seed: int
    threads: int
    update_seconds: float
    max_nodes: int
    executor: str
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., method: _Optional[str] = ..., stopping: _Optional[_Union[_estimate_pb2.Stopping, _Mapping]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., update_seconds: _Optional[float] = ..., max_nodes: _Optional[int] = ..., executor: _Optional[str] = ...) -> None: ...

class RamResponse(_message.Message):
    __slots__ = ("output", "label", "time_hours", "final", "unavailability", "mean_unavailability", "unreliability", "steady_unavailability", "steady_frequency", "mttf_hours", "mean_down_hours", "downtime_shares", "downtime_share_count", "crew_loads", "crew_count", "empty_shelves", "shelf_count", "downtime_quantiles", "omissions", "notes", "method", "executor", "histories", "seed", "confidence", "elapsed_seconds", "stop_reason", "precision_reached", "warnings", "model_id")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    MEAN_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    UNRELIABILITY_FIELD_NUMBER: _ClassVar[int]
    STEADY_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    STEADY_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    MTTF_HOURS_FIELD_NUMBER: _ClassVar[int]
    MEAN_DOWN_HOURS_FIELD_NUMBER: _ClassVar[int]
    DOWNTIME_SHARES_FIELD_NUMBER: _ClassVar[int]
    DOWNTIME_SHARE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CREW_LOADS_FIELD_NUMBER: _ClassVar[int]
    CREW_COUNT_FIELD_NUMBER: _ClassVar[int]
    EMPTY_SHELVES_FIELD_NUMBER: _ClassVar[int]
    SHELF_COUNT_FIELD_NUMBER: _ClassVar[int]
    DOWNTIME_QUANTILES_FIELD_NUMBER: _ClassVar[int]
    OMISSIONS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    HISTORIES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    PRECISION_REACHED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    time_hours: float
    final: bool
    unavailability: Figure
    mean_unavailability: Figure
    unreliability: Figure
    steady_unavailability: Figure
    steady_frequency: Figure
    mttf_hours: Figure
    mean_down_hours: Figure
    downtime_shares: _containers.RepeatedCompositeFieldContainer[DowntimeShare]
    downtime_share_count: int
    crew_loads: _containers.RepeatedCompositeFieldContainer[CrewLoad]
    crew_count: int
    empty_shelves: _containers.RepeatedCompositeFieldContainer[EmptyShelf]
    shelf_count: int
    downtime_quantiles: _containers.RepeatedCompositeFieldContainer[DowntimeQuantile]
    omissions: _containers.RepeatedCompositeFieldContainer[Omission]
    notes: _containers.RepeatedScalarFieldContainer[str]
    method: str
    executor: str
    histories: int
    seed: int
    confidence: float
    elapsed_seconds: float
    stop_reason: _estimate_pb2.StopReason
    precision_reached: bool
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., time_hours: _Optional[float] = ..., final: _Optional[bool] = ..., unavailability: _Optional[_Union[Figure, _Mapping]] = ..., mean_unavailability: _Optional[_Union[Figure, _Mapping]] = ..., unreliability: _Optional[_Union[Figure, _Mapping]] = ..., steady_unavailability: _Optional[_Union[Figure, _Mapping]] = ..., steady_frequency: _Optional[_Union[Figure, _Mapping]] = ..., mttf_hours: _Optional[_Union[Figure, _Mapping]] = ..., mean_down_hours: _Optional[_Union[Figure, _Mapping]] = ..., downtime_shares: _Optional[_Iterable[_Union[DowntimeShare, _Mapping]]] = ..., downtime_share_count: _Optional[int] = ..., crew_loads: _Optional[_Iterable[_Union[CrewLoad, _Mapping]]] = ..., crew_count: _Optional[int] = ..., empty_shelves: _Optional[_Iterable[_Union[EmptyShelf, _Mapping]]] = ..., shelf_count: _Optional[int] = ..., downtime_quantiles: _Optional[_Iterable[_Union[DowntimeQuantile, _Mapping]]] = ..., omissions: _Optional[_Iterable[_Union[Omission, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., histories: _Optional[int] = ..., seed: _Optional[int] = ..., confidence: _Optional[float] = ..., elapsed_seconds: _Optional[float] = ..., stop_reason: _Optional[_Union[_estimate_pb2.StopReason, str]] = ..., precision_reached: _Optional[bool] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class Figure(_message.Message):
    __slots__ = ("value", "low", "high", "exact", "variance", "kind")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    value: float
    low: float
    high: float
    exact: bool
    variance: float
    kind: _estimate_pb2.EstimateKind
    def __init__(self, value: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., exact: _Optional[bool] = ..., variance: _Optional[float] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ...) -> None: ...

class DowntimeShare(_message.Message):
    __slots__ = ("component", "label", "share")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    component: str
    label: str
    share: Figure
    def __init__(self, component: _Optional[str] = ..., label: _Optional[str] = ..., share: _Optional[_Union[Figure, _Mapping]] = ...) -> None: ...

class CrewLoad(_message.Message):
    __slots__ = ("crew", "load")
    CREW_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    crew: str
    load: Figure
    def __init__(self, crew: _Optional[str] = ..., load: _Optional[_Union[Figure, _Mapping]] = ...) -> None: ...

class EmptyShelf(_message.Message):
    __slots__ = ("shelf", "share")
    SHELF_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    shelf: str
    share: Figure
    def __init__(self, shelf: _Optional[str] = ..., share: _Optional[_Union[Figure, _Mapping]] = ...) -> None: ...

class DowntimeQuantile(_message.Message):
    __slots__ = ("level", "hours")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    level: float
    hours: Figure
    def __init__(self, level: _Optional[float] = ..., hours: _Optional[_Union[Figure, _Mapping]] = ...) -> None: ...

class Omission(_message.Message):
    __slots__ = ("field", "reason")
    FIELD_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    field: str
    reason: str
    def __init__(self, field: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...
