from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from ninefold.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RiskRequest(_message.Message):
    __slots__ = ("model", "outputs", "changes", "time_hours", "sequences", "max_nodes")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCES_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    changes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    time_hours: float
    sequences: int
    max_nodes: int
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., changes: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., time_hours: _Optional[float] = ..., sequences: _Optional[int] = ..., max_nodes: _Optional[int] = ...) -> None: ...

class RiskResponse(_message.Message):
    __slots__ = ("totals", "warnings", "model_id")
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    totals: _containers.RepeatedCompositeFieldContainer[TotalRisk]
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, totals: _Optional[_Iterable[_Union[TotalRisk, _Mapping]]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class TotalRisk(_message.Message):
    __slots__ = ("output", "label", "frequency_per_year", "interval", "exact", "kind", "nominal_frequency_per_year", "risk_ratio", "initiators", "sequences", "method", "seed", "time_hours")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    RISK_RATIO_FIELD_NUMBER: _ClassVar[int]
    INITIATORS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCES_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    frequency_per_year: float
    interval: _estimate_pb2.Interval
    exact: bool
    kind: _estimate_pb2.EstimateKind
    nominal_frequency_per_year: float
    risk_ratio: float
    initiators: _containers.RepeatedCompositeFieldContainer[InitiatorShare]
    sequences: _containers.RepeatedCompositeFieldContainer[SequenceShare]
    method: str
    seed: int
    time_hours: float
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., frequency_per_year: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., exact: _Optional[bool] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., nominal_frequency_per_year: _Optional[float] = ..., risk_ratio: _Optional[float] = ..., initiators: _Optional[_Iterable[_Union[InitiatorShare, _Mapping]]] = ..., sequences: _Optional[_Iterable[_Union[SequenceShare, _Mapping]]] = ..., method: _Optional[str] = ..., seed: _Optional[int] = ..., time_hours: _Optional[float] = ...) -> None: ...

class InitiatorShare(_message.Message):
    __slots__ = ("initiator", "label", "initiator_per_year", "frequency_per_year", "share")
    INITIATOR_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    INITIATOR_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    initiator: str
    label: str
    initiator_per_year: float
    frequency_per_year: float
    share: float
    def __init__(self, initiator: _Optional[str] = ..., label: _Optional[str] = ..., initiator_per_year: _Optional[float] = ..., frequency_per_year: _Optional[float] = ..., share: _Optional[float] = ...) -> None: ...

class SequenceShare(_message.Message):
    __slots__ = ("sequence", "label", "initiator", "frequency_per_year", "share")
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    INITIATOR_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    sequence: str
    label: str
    initiator: str
    frequency_per_year: float
    share: float
    def __init__(self, sequence: _Optional[str] = ..., label: _Optional[str] = ..., initiator: _Optional[str] = ..., frequency_per_year: _Optional[float] = ..., share: _Optional[float] = ...) -> None: ...
