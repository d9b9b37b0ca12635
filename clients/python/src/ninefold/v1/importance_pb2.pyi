from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import risk_pb2 as _risk_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ImportanceRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "method", "executor", "stopping", "confidence", "seed", "threads", "update_seconds", "max_nodes", "by_cuts")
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
    BY_CUTS_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    method: str
    executor: str
    stopping: _estimate_pb2.Stopping
    confidence: float
    seed: int
    threads: int
    update_seconds: float
    max_nodes: int
    by_cuts: bool
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., stopping: _Optional[_Union[_estimate_pb2.Stopping, _Mapping]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., update_seconds: _Optional[float] = ..., max_nodes: _Optional[int] = ..., by_cuts: _Optional[bool] = ...) -> None: ...

class ImportanceResponse(_message.Message):
    __slots__ = ("estimate", "components", "offset", "component_count", "warnings", "model_id", "within_noise_count", "total")
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    COMPONENTS_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    COMPONENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    WITHIN_NOISE_COUNT_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    estimate: _estimate_pb2.Estimate
    components: _containers.RepeatedCompositeFieldContainer[ComponentImportance]
    offset: int
    component_count: int
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    within_noise_count: int
    total: _risk_pb2.TotalRisk
    def __init__(self, estimate: _Optional[_Union[_estimate_pb2.Estimate, _Mapping]] = ..., components: _Optional[_Iterable[_Union[ComponentImportance, _Mapping]]] = ..., offset: _Optional[int] = ..., component_count: _Optional[int] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ..., within_noise_count: _Optional[int] = ..., total: _Optional[_Union[_risk_pb2.TotalRisk, _Mapping]] = ...) -> None: ...

class ComponentImportance(_message.Message):
    __slots__ = ("component", "label", "unavailability", "birnbaum", "criticality", "fussell_vesely", "diagnostic", "risk_achievement_worth", "risk_reduction_worth", "fussell_vesely_by_cuts", "intervals", "within_noise")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    BIRNBAUM_FIELD_NUMBER: _ClassVar[int]
    CRITICALITY_FIELD_NUMBER: _ClassVar[int]
    FUSSELL_VESELY_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTIC_FIELD_NUMBER: _ClassVar[int]
    RISK_ACHIEVEMENT_WORTH_FIELD_NUMBER: _ClassVar[int]
    RISK_REDUCTION_WORTH_FIELD_NUMBER: _ClassVar[int]
    FUSSELL_VESELY_BY_CUTS_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    WITHIN_NOISE_FIELD_NUMBER: _ClassVar[int]
    component: str
    label: str
    unavailability: float
    birnbaum: float
    criticality: float
    fussell_vesely: float
    diagnostic: float
    risk_achievement_worth: float
    risk_reduction_worth: float
    fussell_vesely_by_cuts: float
    intervals: ImportanceIntervals
    within_noise: bool
    def __init__(self, component: _Optional[str] = ..., label: _Optional[str] = ..., unavailability: _Optional[float] = ..., birnbaum: _Optional[float] = ..., criticality: _Optional[float] = ..., fussell_vesely: _Optional[float] = ..., diagnostic: _Optional[float] = ..., risk_achievement_worth: _Optional[float] = ..., risk_reduction_worth: _Optional[float] = ..., fussell_vesely_by_cuts: _Optional[float] = ..., intervals: _Optional[_Union[ImportanceIntervals, _Mapping]] = ..., within_noise: _Optional[bool] = ...) -> None: ...

class ImportanceIntervals(_message.Message):
    __slots__ = ("birnbaum", "criticality", "diagnostic", "risk_achievement_worth", "risk_reduction_worth")
    BIRNBAUM_FIELD_NUMBER: _ClassVar[int]
    CRITICALITY_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTIC_FIELD_NUMBER: _ClassVar[int]
    RISK_ACHIEVEMENT_WORTH_FIELD_NUMBER: _ClassVar[int]
    RISK_REDUCTION_WORTH_FIELD_NUMBER: _ClassVar[int]
    birnbaum: _estimate_pb2.Interval
    criticality: _estimate_pb2.Interval
    diagnostic: _estimate_pb2.Interval
    risk_achievement_worth: _estimate_pb2.Interval
    risk_reduction_worth: _estimate_pb2.Interval
    def __init__(self, birnbaum: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., criticality: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., diagnostic: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., risk_achievement_worth: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., risk_reduction_worth: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ...) -> None: ...
