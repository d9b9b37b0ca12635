from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SetKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SET_KIND_UNSPECIFIED: _ClassVar[SetKind]
    SET_KIND_CUTS: _ClassVar[SetKind]
    SET_KIND_PATHS: _ClassVar[SetKind]
    SET_KIND_PRIME_IMPLICANTS: _ClassVar[SetKind]
    SET_KIND_SUCCESS_IMPLICANTS: _ClassVar[SetKind]
SET_KIND_UNSPECIFIED: SetKind
SET_KIND_CUTS: SetKind
SET_KIND_PATHS: SetKind
SET_KIND_PRIME_IMPLICANTS: SetKind
SET_KIND_SUCCESS_IMPLICANTS: SetKind

class MinimalSetsRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "paths", "one_sided", "truncation", "limit", "fold_certain", "polynomial", "max_nodes")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    PATHS_FIELD_NUMBER: _ClassVar[int]
    ONE_SIDED_FIELD_NUMBER: _ClassVar[int]
    TRUNCATION_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    FOLD_CERTAIN_FIELD_NUMBER: _ClassVar[int]
    POLYNOMIAL_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    paths: bool
    one_sided: bool
    truncation: Truncation
    limit: int
    fold_certain: bool
    polynomial: bool
    max_nodes: int
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., paths: _Optional[bool] = ..., one_sided: _Optional[bool] = ..., truncation: _Optional[_Union[Truncation, _Mapping]] = ..., limit: _Optional[int] = ..., fold_certain: _Optional[bool] = ..., polynomial: _Optional[bool] = ..., max_nodes: _Optional[int] = ...) -> None: ...

class Truncation(_message.Message):
    __slots__ = ("max_order", "min_probability")
    MAX_ORDER_FIELD_NUMBER: _ClassVar[int]
    MIN_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    max_order: int
    min_probability: float
    def __init__(self, max_order: _Optional[int] = ..., min_probability: _Optional[float] = ...) -> None: ...

class MinimalSetsResponse(_message.Message):
    __slots__ = ("output", "kind", "count", "approximate_count", "orders", "sets", "labels", "polynomial", "time_hours", "final", "warnings", "model_id", "count_unknown", "note", "ranking_certain", "certain_count", "max_unlisted_probability", "listed_probability", "listed_share", "frequency_per_year")
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    APPROXIMATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    SETS_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    POLYNOMIAL_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    RANKING_CERTAIN_FIELD_NUMBER: _ClassVar[int]
    CERTAIN_COUNT_FIELD_NUMBER: _ClassVar[int]
    MAX_UNLISTED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    LISTED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    LISTED_SHARE_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    output: str
    kind: SetKind
    count: int
    approximate_count: float
    orders: _containers.RepeatedCompositeFieldContainer[OrderCount]
    sets: _containers.RepeatedCompositeFieldContainer[MinimalSet]
    labels: _containers.ScalarMap[str, str]
    polynomial: str
    time_hours: float
    final: bool
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    count_unknown: bool
    note: str
    ranking_certain: bool
    certain_count: int
    max_unlisted_probability: float
    listed_probability: _estimate_pb2.Interval
    listed_share: _estimate_pb2.Interval
    frequency_per_year: float
    def __init__(self, output: _Optional[str] = ..., kind: _Optional[_Union[SetKind, str]] = ..., count: _Optional[int] = ..., approximate_count: _Optional[float] = ..., orders: _Optional[_Iterable[_Union[OrderCount, _Mapping]]] = ..., sets: _Optional[_Iterable[_Union[MinimalSet, _Mapping]]] = ..., labels: _Optional[_Mapping[str, str]] = ..., polynomial: _Optional[str] = ..., time_hours: _Optional[float] = ..., final: _Optional[bool] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ..., count_unknown: _Optional[bool] = ..., note: _Optional[str] = ..., ranking_certain: _Optional[bool] = ..., certain_count: _Optional[int] = ..., max_unlisted_probability: _Optional[float] = ..., listed_probability: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., listed_share: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., frequency_per_year: _Optional[float] = ...) -> None: ...

class OrderCount(_message.Message):
    __slots__ = ("order", "count")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    order: int
    count: float
    def __init__(self, order: _Optional[int] = ..., count: _Optional[float] = ...) -> None: ...

class MinimalSet(_message.Message):
    __slots__ = ("failed", "working", "probability", "initiator", "frequency_per_year")
    FAILED_FIELD_NUMBER: _ClassVar[int]
    WORKING_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    INITIATOR_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    failed: _containers.RepeatedScalarFieldContainer[str]
    working: _containers.RepeatedScalarFieldContainer[str]
    probability: float
    initiator: str
    frequency_per_year: float
    def __init__(self, failed: _Optional[_Iterable[str]] = ..., working: _Optional[_Iterable[str]] = ..., probability: _Optional[float] = ..., initiator: _Optional[str] = ..., frequency_per_year: _Optional[float] = ...) -> None: ...
