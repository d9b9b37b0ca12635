from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import model_pb2 as _model_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AssessRequest(_message.Message):
    __slots__ = ("model", "outputs", "time_hours", "levels", "prior", "stopping", "confidence", "seed", "threads", "update_seconds", "max_nodes", "executor", "target_reliability", "target_unreliability", "target_mtbf_hours")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    PRIOR_FIELD_NUMBER: _ClassVar[int]
    STOPPING_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    UPDATE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    MAX_NODES_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    TARGET_RELIABILITY_FIELD_NUMBER: _ClassVar[int]
    TARGET_UNRELIABILITY_FIELD_NUMBER: _ClassVar[int]
    TARGET_MTBF_HOURS_FIELD_NUMBER: _ClassVar[int]
    model: _source_pb2.ModelChoice
    outputs: _containers.RepeatedScalarFieldContainer[str]
    time_hours: float
    levels: _containers.RepeatedScalarFieldContainer[float]
    prior: _model_pb2.Prior
    stopping: _estimate_pb2.Stopping
    confidence: float
    seed: int
    threads: int
    update_seconds: float
    max_nodes: int
    executor: str
    target_reliability: float
    target_unreliability: float
    target_mtbf_hours: float
    def __init__(self, model: _Optional[_Union[_source_pb2.ModelChoice, _Mapping]] = ..., outputs: _Optional[_Iterable[str]] = ..., time_hours: _Optional[float] = ..., levels: _Optional[_Iterable[float]] = ..., prior: _Optional[_Union[_model_pb2.Prior, _Mapping]] = ..., stopping: _Optional[_Union[_estimate_pb2.Stopping, _Mapping]] = ..., confidence: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., update_seconds: _Optional[float] = ..., max_nodes: _Optional[int] = ..., executor: _Optional[str] = ..., target_reliability: _Optional[float] = ..., target_unreliability: _Optional[float] = ..., target_mtbf_hours: _Optional[float] = ...) -> None: ...

class AssessResponse(_message.Message):
    __slots__ = ("output", "levels", "mean", "standard_deviation", "histogram", "target", "contributors", "contributor_count", "stray_draws", "final", "warnings", "model_id")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    STANDARD_DEVIATION_FIELD_NUMBER: _ClassVar[int]
    HISTOGRAM_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    CONTRIBUTORS_FIELD_NUMBER: _ClassVar[int]
    CONTRIBUTOR_COUNT_FIELD_NUMBER: _ClassVar[int]
    STRAY_DRAWS_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    output: str
    levels: _containers.RepeatedCompositeFieldContainer[ConfidenceLevel]
    mean: _estimate_pb2.Estimate
    standard_deviation: float
    histogram: _containers.RepeatedCompositeFieldContainer[HistogramBar]
    target: TargetConfidence
    contributors: _containers.RepeatedCompositeFieldContainer[UncertaintyShare]
    contributor_count: int
    stray_draws: int
    final: bool
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, output: _Optional[str] = ..., levels: _Optional[_Iterable[_Union[ConfidenceLevel, _Mapping]]] = ..., mean: _Optional[_Union[_estimate_pb2.Estimate, _Mapping]] = ..., standard_deviation: _Optional[float] = ..., histogram: _Optional[_Iterable[_Union[HistogramBar, _Mapping]]] = ..., target: _Optional[_Union[TargetConfidence, _Mapping]] = ..., contributors: _Optional[_Iterable[_Union[UncertaintyShare, _Mapping]]] = ..., contributor_count: _Optional[int] = ..., stray_draws: _Optional[int] = ..., final: _Optional[bool] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class ConfidenceLevel(_message.Message):
    __slots__ = ("confidence", "reliability", "unreliability", "mtbf_hours", "standard_error", "reliability_interval", "unreliability_interval", "mtbf_interval")
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    RELIABILITY_FIELD_NUMBER: _ClassVar[int]
    UNRELIABILITY_FIELD_NUMBER: _ClassVar[int]
    MTBF_HOURS_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    RELIABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    UNRELIABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    MTBF_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    confidence: float
    reliability: float
    unreliability: float
    mtbf_hours: float
    standard_error: float
    reliability_interval: _estimate_pb2.Interval
    unreliability_interval: _estimate_pb2.Interval
    mtbf_interval: _estimate_pb2.Interval
    def __init__(self, confidence: _Optional[float] = ..., reliability: _Optional[float] = ..., unreliability: _Optional[float] = ..., mtbf_hours: _Optional[float] = ..., standard_error: _Optional[float] = ..., reliability_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., unreliability_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., mtbf_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ...) -> None: ...

class HistogramBar(_message.Message):
    __slots__ = ("unreliability", "reliability", "share")
    UNRELIABILITY_FIELD_NUMBER: _ClassVar[int]
    RELIABILITY_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    unreliability: _estimate_pb2.Interval
    reliability: _estimate_pb2.Interval
    share: float
    def __init__(self, unreliability: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., reliability: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., share: _Optional[float] = ...) -> None: ...

class TargetConfidence(_message.Message):
    __slots__ = ("reliability", "unreliability", "confidence", "interval")
    RELIABILITY_FIELD_NUMBER: _ClassVar[int]
    UNRELIABILITY_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    reliability: float
    unreliability: float
    confidence: float
    interval: _estimate_pb2.Interval
    def __init__(self, reliability: _Optional[float] = ..., unreliability: _Optional[float] = ..., confidence: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ...) -> None: ...

class UncertaintyShare(_message.Message):
    __slots__ = ("component", "label", "test_data", "share", "group_share", "stray_draws")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    TEST_DATA_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    GROUP_SHARE_FIELD_NUMBER: _ClassVar[int]
    STRAY_DRAWS_FIELD_NUMBER: _ClassVar[int]
    component: str
    label: str
    test_data: str
    share: float
    group_share: float
    stray_draws: int
    def __init__(self, component: _Optional[str] = ..., label: _Optional[str] = ..., test_data: _Optional[str] = ..., share: _Optional[float] = ..., group_share: _Optional[float] = ..., stray_draws: _Optional[int] = ...) -> None: ...
