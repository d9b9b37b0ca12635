from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EstimateKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ESTIMATE_KIND_UNSPECIFIED: _ClassVar[EstimateKind]
    ESTIMATE_KIND_EXACT: _ClassVar[EstimateKind]
    ESTIMATE_KIND_ESTIMATED: _ClassVar[EstimateKind]
    ESTIMATE_KIND_UPPER_BOUND: _ClassVar[EstimateKind]
    ESTIMATE_KIND_LOWER_BOUND: _ClassVar[EstimateKind]
    ESTIMATE_KIND_UNRELIABLE: _ClassVar[EstimateKind]
    ESTIMATE_KIND_BOUNDED: _ClassVar[EstimateKind]

class StopReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_REASON_UNSPECIFIED: _ClassVar[StopReason]
    STOP_REASON_PRECISION: _ClassVar[StopReason]
    STOP_REASON_TRIALS: _ClassVar[StopReason]
    STOP_REASON_TIME: _ClassVar[StopReason]
    STOP_REASON_EXACT: _ClassVar[StopReason]
    STOP_REASON_BUDGET: _ClassVar[StopReason]
ESTIMATE_KIND_UNSPECIFIED: EstimateKind
ESTIMATE_KIND_EXACT: EstimateKind
ESTIMATE_KIND_ESTIMATED: EstimateKind
ESTIMATE_KIND_UPPER_BOUND: EstimateKind
ESTIMATE_KIND_LOWER_BOUND: EstimateKind
ESTIMATE_KIND_UNRELIABLE: EstimateKind
ESTIMATE_KIND_BOUNDED: EstimateKind
STOP_REASON_UNSPECIFIED: StopReason
STOP_REASON_PRECISION: StopReason
STOP_REASON_TRIALS: StopReason
STOP_REASON_TIME: StopReason
STOP_REASON_EXACT: StopReason
STOP_REASON_BUDGET: StopReason

class EstimateRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "method", "executor", "stopping", "confidence", "seed", "threads", "update_seconds", "max_nodes")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    STOPPING_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    UPDATE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    method: str
    executor: str
    stopping: Stopping
    confidence: float
    seed: int
    threads: int
    update_seconds: float
    max_nodes: int
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., stopping: _Optional[_Union[Stopping, _Mapping]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., update_seconds: _Optional[float] = ..., max_nodes: _Optional[int] = ...) -> None: ...

class Stopping(_message.Message):
    __slots__ = ("trials", "relative_error", "max_seconds")
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_ERROR_FIELD_NUMBER: _ClassVar[int]
    MAX_SECONDS_FIELD_NUMBER: _ClassVar[int]
    trials: int
    relative_error: float
    max_seconds: float
    def __init__(self, trials: _Optional[int] = ..., relative_error: _Optional[float] = ..., max_seconds: _Optional[float] = ...) -> None: ...

class EstimateResponse(_message.Message):
    __slots__ = ("estimates", "warnings", "model_id")
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    estimates: _containers.RepeatedCompositeFieldContainer[Estimate]
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, estimates: _Optional[_Iterable[_Union[Estimate, _Mapping]]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ("output", "label", "kind", "unavailability", "availability", "variance", "interval", "availability_interval", "confidence", "relative_error", "method", "executor", "trials", "trials_per_second", "elapsed_seconds", "seed", "time_hours", "exact", "final", "stop_reason", "precision_reached", "note", "polynomial", "variance_reduction", "gain", "executor_note", "sequence", "guaranteed", "anytime")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_ERROR_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    TRIALS_PER_SECOND_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    PRECISION_REACHED_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    POLYNOMIAL_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_REDUCTION_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_NOTE_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_FIELD_NUMBER: _ClassVar[int]
    ANYTIME_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    kind: EstimateKind
    unavailability: float
    availability: float
    variance: float
    interval: Interval
    availability_interval: Interval
    confidence: float
    relative_error: float
    method: str
    executor: str
    trials: int
    trials_per_second: float
    elapsed_seconds: float
    seed: int
    time_hours: float
    exact: bool
    final: bool
    stop_reason: StopReason
    precision_reached: bool
    note: str
    polynomial: str
    variance_reduction: float
    gain: float
    executor_note: str
    sequence: bool
    guaranteed: Interval
    anytime: Interval
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., kind: _Optional[_Union[EstimateKind, str]] = ..., unavailability: _Optional[float] = ..., availability: _Optional[float] = ..., variance: _Optional[float] = ..., interval: _Optional[_Union[Interval, _Mapping]] = ..., availability_interval: _Optional[_Union[Interval, _Mapping]] = ..., confidence: _Optional[float] = ..., relative_error: _Optional[float] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., trials: _Optional[int] = ..., trials_per_second: _Optional[float] = ..., elapsed_seconds: _Optional[float] = ..., seed: _Optional[int] = ..., time_hours: _Optional[float] = ..., exact: _Optional[bool] = ..., final: _Optional[bool] = ..., stop_reason: _Optional[_Union[StopReason, str]] = ..., precision_reached: _Optional[bool] = ..., note: _Optional[str] = ..., polynomial: _Optional[str] = ..., variance_reduction: _Optional[float] = ..., gain: _Optional[float] = ..., executor_note: _Optional[str] = ..., sequence: _Optional[bool] = ..., guaranteed: _Optional[_Union[Interval, _Mapping]] = ..., anytime: _Optional[_Union[Interval, _Mapping]] = ...) -> None: ...

class Interval(_message.Message):
    __slots__ = ("low", "high")
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    low: float
    high: float
    def __init__(self, low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...
