from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CurveRequest(_message.Message):
    __slots__ = ("model", "outputs", "period", "times", "method", "executor", "stopping", "confidence", "seed", "threads", "max_nodes")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    STOPPING_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    period: Period
    times: Times
    method: str
    executor: str
    stopping: _estimate_pb2.Stopping
    confidence: float
    seed: int
    threads: int
    max_nodes: int
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., period: _Optional[_Union[Period, _Mapping]] = ..., times: _Optional[_Union[Times, _Mapping]] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., stopping: _Optional[_Union[_estimate_pb2.Stopping, _Mapping]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., max_nodes: _Optional[int] = ...) -> None: ...

class Period(_message.Message):
    __slots__ = ("from_hours", "to_hours", "points")
    FROM_HOURS_FIELD_NUMBER: _ClassVar[int]
    TO_HOURS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    from_hours: float
    to_hours: float
    points: int
    def __init__(self, from_hours: _Optional[float] = ..., to_hours: _Optional[float] = ..., points: _Optional[int] = ...) -> None: ...

class Times(_message.Message):
    __slots__ = ("hours",)
    HOURS_FIELD_NUMBER: _ClassVar[int]
    hours: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, hours: _Optional[_Iterable[float]] = ...) -> None: ...

class CurveResponse(_message.Message):
    __slots__ = ("points", "summary", "warnings", "model_id")
    POINTS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    points: _containers.RepeatedCompositeFieldContainer[CurvePoint]
    summary: CurveSummary
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, points: _Optional[_Iterable[_Union[CurvePoint, _Mapping]]] = ..., summary: _Optional[_Union[CurveSummary, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class CurvePoint(_message.Message):
    __slots__ = ("output", "time_hours", "kind", "unavailability", "availability", "variance", "interval", "availability_interval", "method", "trials", "exact", "failure_frequency", "executor", "sequence", "guaranteed")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_FIELD_NUMBER: _ClassVar[int]
    output: str
    time_hours: float
    kind: _estimate_pb2.EstimateKind
    unavailability: float
    availability: float
    variance: float
    interval: _estimate_pb2.Interval
    availability_interval: _estimate_pb2.Interval
    method: str
    trials: int
    exact: bool
    failure_frequency: float
    executor: str
    sequence: bool
    guaranteed: _estimate_pb2.Interval
    def __init__(self, output: _Optional[str] = ..., time_hours: _Optional[float] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., unavailability: _Optional[float] = ..., availability: _Optional[float] = ..., variance: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., availability_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., method: _Optional[str] = ..., trials: _Optional[int] = ..., exact: _Optional[bool] = ..., failure_frequency: _Optional[float] = ..., executor: _Optional[str] = ..., sequence: _Optional[bool] = ..., guaranteed: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ...) -> None: ...

class CurveSummary(_message.Message):
    __slots__ = ("output", "label", "from_hours", "to_hours", "mean_unavailability", "mean_availability", "mean_exact", "safety_integrity_level", "mean_failure_frequency", "steady_state", "mttf_hours", "omissions", "confidence", "seed", "executor", "mean_kind", "mean_interval", "mean_availability_interval", "mean_variance", "mean_method", "mean_times", "mean_trials", "downtime_hours", "downtime_interval", "safety_function", "sequence")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    FROM_HOURS_FIELD_NUMBER: _ClassVar[int]
    TO_HOURS_FIELD_NUMBER: _ClassVar[int]
    MEAN_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    MEAN_AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    MEAN_EXACT_FIELD_NUMBER: _ClassVar[int]
    SAFETY_INTEGRITY_LEVEL_FIELD_NUMBER: _ClassVar[int]
    MEAN_FAILURE_FREQUENCY_FIELD_NUMBER: _ClassVar[int]
    STEADY_STATE_FIELD_NUMBER: _ClassVar[int]
    MTTF_HOURS_FIELD_NUMBER: _ClassVar[int]
    OMISSIONS_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    MEAN_KIND_FIELD_NUMBER: _ClassVar[int]
    MEAN_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    MEAN_AVAILABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    MEAN_VARIANCE_FIELD_NUMBER: _ClassVar[int]
    MEAN_METHOD_FIELD_NUMBER: _ClassVar[int]
    MEAN_TIMES_FIELD_NUMBER: _ClassVar[int]
    MEAN_TRIALS_FIELD_NUMBER: _ClassVar[int]
    DOWNTIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    DOWNTIME_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    SAFETY_FUNCTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    from_hours: float
    to_hours: float
    mean_unavailability: float
    mean_availability: float
    mean_exact: bool
    safety_integrity_level: int
    mean_failure_frequency: float
    steady_state: CurvePoint
    mttf_hours: float
    omissions: _containers.RepeatedScalarFieldContainer[str]
    confidence: float
    seed: int
    executor: str
    mean_kind: _estimate_pb2.EstimateKind
    mean_interval: _estimate_pb2.Interval
    mean_availability_interval: _estimate_pb2.Interval
    mean_variance: float
    mean_method: str
    mean_times: int
    mean_trials: int
    downtime_hours: float
    downtime_interval: _estimate_pb2.Interval
    safety_function: bool
    sequence: bool
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., from_hours: _Optional[float] = ..., to_hours: _Optional[float] = ..., mean_unavailability: _Optional[float] = ..., mean_availability: _Optional[float] = ..., mean_exact: _Optional[bool] = ..., safety_integrity_level: _Optional[int] = ..., mean_failure_frequency: _Optional[float] = ..., steady_state: _Optional[_Union[CurvePoint, _Mapping]] = ..., mttf_hours: _Optional[float] = ..., omissions: _Optional[_Iterable[str]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., executor: _Optional[str] = ..., mean_kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., mean_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., mean_availability_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., mean_variance: _Optional[float] = ..., mean_method: _Optional[str] = ..., mean_times: _Optional[int] = ..., mean_trials: _Optional[int] = ..., downtime_hours: _Optional[float] = ..., downtime_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., safety_function: _Optional[bool] = ..., sequence: _Optional[bool] = ...) -> None: ...
