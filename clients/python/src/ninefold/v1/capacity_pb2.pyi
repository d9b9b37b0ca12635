from ninefold.v1 import curve_pb2 as _curve_pb2
from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import model_pb2 as _model_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CapacityRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "period", "times", "demand", "stopping", "confidence", "seed", "threads", "update_seconds", "executor", "max_terms")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    STOPPING_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    UPDATE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    MAX_TERMS_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    period: _curve_pb2.Period
    times: _curve_pb2.Times
    demand: _model_pb2.Profile
    stopping: _estimate_pb2.Stopping
    confidence: float
    seed: int
    threads: int
    update_seconds: float
    executor: str
    max_terms: int
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., period: _Optional[_Union[_curve_pb2.Period, _Mapping]] = ..., times: _Optional[_Union[_curve_pb2.Times, _Mapping]] = ..., demand: _Optional[_Union[_model_pb2.Profile, _Mapping]] = ..., stopping: _Optional[_Union[_estimate_pb2.Stopping, _Mapping]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., update_seconds: _Optional[float] = ..., executor: _Optional[str] = ..., max_terms: _Optional[int] = ...) -> None: ...

class CapacityResponse(_message.Message):
    __slots__ = ("output", "label", "time_hours", "demand", "availability", "unavailability", "kind", "variance", "interval", "availability_interval", "mean_performance", "mean_performance_interval", "expected_shortfall", "expected_shortfall_interval", "distribution", "binned", "exact", "method", "executor", "trials", "elapsed_seconds", "seed", "confidence", "final", "stop_reason", "precision_reached", "note", "warnings", "model_id")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    MEAN_PERFORMANCE_FIELD_NUMBER: _ClassVar[int]
    MEAN_PERFORMANCE_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_SHORTFALL_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_SHORTFALL_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    DISTRIBUTION_FIELD_NUMBER: _ClassVar[int]
    BINNED_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    PRECISION_REACHED_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    time_hours: float
    demand: _model_pb2.Profile
    availability: float
    unavailability: float
    kind: _estimate_pb2.EstimateKind
    variance: float
    interval: _estimate_pb2.Interval
    availability_interval: _estimate_pb2.Interval
    mean_performance: float
    mean_performance_interval: _estimate_pb2.Interval
    expected_shortfall: float
    expected_shortfall_interval: _estimate_pb2.Interval
    distribution: _containers.RepeatedCompositeFieldContainer[_model_pb2.Level]
    binned: bool
    exact: bool
    method: str
    executor: str
    trials: int
    elapsed_seconds: float
    seed: int
    confidence: float
    final: bool
    stop_reason: _estimate_pb2.StopReason
    precision_reached: bool
    note: str
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., time_hours: _Optional[float] = ..., demand: _Optional[_Union[_model_pb2.Profile, _Mapping]] = ..., availability: _Optional[float] = ..., unavailability: _Optional[float] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., variance: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., availability_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., mean_performance: _Optional[float] = ..., mean_performance_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., expected_shortfall: _Optional[float] = ..., expected_shortfall_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., distribution: _Optional[_Iterable[_Union[_model_pb2.Level, _Mapping]]] = ..., binned: _Optional[bool] = ..., exact: _Optional[bool] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., trials: _Optional[int] = ..., elapsed_seconds: _Optional[float] = ..., seed: _Optional[int] = ..., confidence: _Optional[float] = ..., final: _Optional[bool] = ..., stop_reason: _Optional[_Union[_estimate_pb2.StopReason, str]] = ..., precision_reached: _Optional[bool] = ..., note: _Optional[str] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...
