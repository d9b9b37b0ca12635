from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import sets_pb2 as _sets_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Direction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DIRECTION_UNSPECIFIED: _ClassVar[Direction]
    DIRECTION_EXACT: _ClassVar[Direction]
    DIRECTION_LOWER: _ClassVar[Direction]
    DIRECTION_UPPER: _ClassVar[Direction]
    DIRECTION_APPROXIMATE: _ClassVar[Direction]
DIRECTION_UNSPECIFIED: Direction
DIRECTION_EXACT: Direction
DIRECTION_LOWER: Direction
DIRECTION_UPPER: Direction
DIRECTION_APPROXIMATE: Direction

class BoundsRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "bonferroni_order", "truncation", "max_nodes", "gap", "max_seconds")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    BONFERRONI_ORDER_FIELD_NUMBER: _ClassVar[int]
    TRUNCATION_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    MAX_SECONDS_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    bonferroni_order: int
    truncation: _sets_pb2.Truncation
    max_nodes: int
    gap: float
    max_seconds: float
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., bonferroni_order: _Optional[int] = ..., truncation: _Optional[_Union[_sets_pb2.Truncation, _Mapping]] = ..., max_nodes: _Optional[int] = ..., gap: _Optional[float] = ..., max_seconds: _Optional[float] = ...) -> None: ...

class BoundsResponse(_message.Message):
    __slots__ = ("output", "label", "time_hours", "bounds", "sums", "single_point_failures", "cut_count", "kept_count", "truncation_error", "equal_cuts_error", "omissions", "warnings", "model_id", "guaranteed", "gap", "final", "gap_reached", "stop_reason", "elapsed_seconds")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    BOUNDS_FIELD_NUMBER: _ClassVar[int]
    SUMS_FIELD_NUMBER: _ClassVar[int]
    SINGLE_POINT_FAILURES_FIELD_NUMBER: _ClassVar[int]
    CUT_COUNT_FIELD_NUMBER: _ClassVar[int]
    KEPT_COUNT_FIELD_NUMBER: _ClassVar[int]
    TRUNCATION_ERROR_FIELD_NUMBER: _ClassVar[int]
    EQUAL_CUTS_ERROR_FIELD_NUMBER: _ClassVar[int]
    OMISSIONS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    GAP_REACHED_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    time_hours: float
    bounds: _containers.RepeatedCompositeFieldContainer[Bound]
    sums: _containers.RepeatedScalarFieldContainer[float]
    single_point_failures: _containers.RepeatedScalarFieldContainer[str]
    cut_count: float
    kept_count: float
    truncation_error: float
    equal_cuts_error: float
    omissions: _containers.RepeatedScalarFieldContainer[str]
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    guaranteed: _estimate_pb2.Interval
    gap: float
    final: bool
    gap_reached: bool
    stop_reason: _estimate_pb2.StopReason
    elapsed_seconds: float
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., time_hours: _Optional[float] = ..., bounds: _Optional[_Iterable[_Union[Bound, _Mapping]]] = ..., sums: _Optional[_Iterable[float]] = ..., single_point_failures: _Optional[_Iterable[str]] = ..., cut_count: _Optional[float] = ..., kept_count: _Optional[float] = ..., truncation_error: _Optional[float] = ..., equal_cuts_error: _Optional[float] = ..., omissions: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ..., guaranteed: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., gap: _Optional[float] = ..., final: _Optional[bool] = ..., gap_reached: _Optional[bool] = ..., stop_reason: _Optional[_Union[_estimate_pb2.StopReason, str]] = ..., elapsed_seconds: _Optional[float] = ...) -> None: ...

class Bound(_message.Message):
    __slots__ = ("method", "order", "direction", "unavailability")
    METHOD_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    method: str
    order: int
    direction: Direction
    unavailability: float
    def __init__(self, method: _Optional[str] = ..., order: _Optional[int] = ..., direction: _Optional[_Union[Direction, str]] = ..., unavailability: _Optional[float] = ...) -> None: ...
