import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import model_pb2 as _model_pb2
from ninefold.v1 import risk_pb2 as _risk_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from ninefold.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class UpdateCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    UPDATE_CAUSE_UNSPECIFIED: _ClassVar[UpdateCause]
    UPDATE_CAUSE_SNAPSHOT: _ClassVar[UpdateCause]
    UPDATE_CAUSE_CHANGE: _ClassVar[UpdateCause]
    UPDATE_CAUSE_MODEL: _ClassVar[UpdateCause]
    UPDATE_CAUSE_TIME: _ClassVar[UpdateCause]
    UPDATE_CAUSE_ESTIMATE: _ClassVar[UpdateCause]
    UPDATE_CAUSE_HEARTBEAT: _ClassVar[UpdateCause]

class RiskStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RISK_STATUS_UNSPECIFIED: _ClassVar[RiskStatus]
    RISK_STATUS_NORMAL: _ClassVar[RiskStatus]
    RISK_STATUS_WARNING: _ClassVar[RiskStatus]
    RISK_STATUS_ALARM: _ClassVar[RiskStatus]
    RISK_STATUS_FAILED: _ClassVar[RiskStatus]
UPDATE_CAUSE_UNSPECIFIED: UpdateCause
UPDATE_CAUSE_SNAPSHOT: UpdateCause
UPDATE_CAUSE_CHANGE: UpdateCause
UPDATE_CAUSE_MODEL: UpdateCause
UPDATE_CAUSE_TIME: UpdateCause
UPDATE_CAUSE_ESTIMATE: UpdateCause
UPDATE_CAUSE_HEARTBEAT: UpdateCause
RISK_STATUS_UNSPECIFIED: RiskStatus
RISK_STATUS_NORMAL: RiskStatus
RISK_STATUS_WARNING: RiskStatus
RISK_STATUS_ALARM: RiskStatus
RISK_STATUS_FAILED: RiskStatus

class WatchRequest(_message.Message):
    __slots__ = ("name", "outputs", "after_revision", "state_id", "heartbeat_seconds")
    NAME_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    AFTER_REVISION_FIELD_NUMBER: _ClassVar[int]
    STATE_ID_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    name: str
    outputs: _containers.RepeatedScalarFieldContainer[str]
    after_revision: int
    state_id: str
    heartbeat_seconds: float
    def __init__(self, name: _Optional[str] = ..., outputs: _Optional[_Iterable[str]] = ..., after_revision: _Optional[int] = ..., state_id: _Optional[str] = ..., heartbeat_seconds: _Optional[float] = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ("cause", "revision", "time", "state_id", "model_id", "outputs", "changes", "change_count", "changed_component_count", "skipped_revisions", "reset", "superseded", "pending", "problem", "warnings", "output_count")
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    STATE_ID_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    CHANGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CHANGED_COMPONENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_REVISIONS_FIELD_NUMBER: _ClassVar[int]
    RESET_FIELD_NUMBER: _ClassVar[int]
    SUPERSEDED_FIELD_NUMBER: _ClassVar[int]
    PENDING_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_COUNT_FIELD_NUMBER: _ClassVar[int]
    cause: UpdateCause
    revision: int
    time: _timestamp_pb2.Timestamp
    state_id: str
    model_id: str
    outputs: _containers.RepeatedCompositeFieldContainer[LiveOutput]
    changes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    change_count: int
    changed_component_count: int
    skipped_revisions: int
    reset: bool
    superseded: bool
    pending: bool
    problem: str
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    output_count: int
    def __init__(self, cause: _Optional[_Union[UpdateCause, str]] = ..., revision: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., state_id: _Optional[str] = ..., model_id: _Optional[str] = ..., outputs: _Optional[_Iterable[_Union[LiveOutput, _Mapping]]] = ..., changes: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., change_count: _Optional[int] = ..., changed_component_count: _Optional[int] = ..., skipped_revisions: _Optional[int] = ..., reset: _Optional[bool] = ..., superseded: _Optional[bool] = ..., pending: _Optional[bool] = ..., problem: _Optional[str] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., output_count: _Optional[int] = ...) -> None: ...

class LiveOutput(_message.Message):
    __slots__ = ("output", "label", "kind", "unavailability", "availability", "variance", "interval", "availability_interval", "method", "executor", "trials", "elapsed_seconds", "seed", "exact", "final", "nominal_unavailability", "risk_ratio", "status", "status_certain", "thresholds", "restore_first", "protect_now", "ranked", "single_points", "single_point_count", "guaranteed", "is_total", "frequency_per_year", "frequency_interval", "nominal_frequency_per_year", "accumulated_probability", "accumulating_since", "allowed_hours", "initiators", "sequences")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    RISK_RATIO_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATUS_CERTAIN_FIELD_NUMBER: _ClassVar[int]
    THRESHOLDS_FIELD_NUMBER: _ClassVar[int]
    RESTORE_FIRST_FIELD_NUMBER: _ClassVar[int]
    PROTECT_NOW_FIELD_NUMBER: _ClassVar[int]
    RANKED_FIELD_NUMBER: _ClassVar[int]
    SINGLE_POINTS_FIELD_NUMBER: _ClassVar[int]
    SINGLE_POINT_COUNT_FIELD_NUMBER: _ClassVar[int]
    GUARANTEED_FIELD_NUMBER: _ClassVar[int]
    IS_TOTAL_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATING_SINCE_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_HOURS_FIELD_NUMBER: _ClassVar[int]
    INITIATORS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCES_FIELD_NUMBER: _ClassVar[int]
    output: str
    label: str
    kind: _estimate_pb2.EstimateKind
    unavailability: float
    availability: float
    variance: float
    interval: _estimate_pb2.Interval
    availability_interval: _estimate_pb2.Interval
    method: str
    executor: str
    trials: int
    elapsed_seconds: float
    seed: int
    exact: bool
    final: bool
    nominal_unavailability: float
    risk_ratio: float
    status: RiskStatus
    status_certain: bool
    thresholds: _model_pb2.Thresholds
    restore_first: _containers.RepeatedCompositeFieldContainer[Priority]
    protect_now: _containers.RepeatedCompositeFieldContainer[Priority]
    ranked: bool
    single_points: _containers.RepeatedCompositeFieldContainer[Priority]
    single_point_count: int
    guaranteed: _estimate_pb2.Interval
    is_total: bool
    frequency_per_year: float
    frequency_interval: _estimate_pb2.Interval
    nominal_frequency_per_year: float
    accumulated_probability: float
    accumulating_since: _timestamp_pb2.Timestamp
    allowed_hours: float
    initiators: _containers.RepeatedCompositeFieldContainer[_risk_pb2.InitiatorShare]
    sequences: _containers.RepeatedCompositeFieldContainer[_risk_pb2.SequenceShare]
    def __init__(self, output: _Optional[str] = ..., label: _Optional[str] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., unavailability: _Optional[float] = ..., availability: _Optional[float] = ..., variance: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., availability_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., method: _Optional[str] = ..., executor: _Optional[str] = ..., trials: _Optional[int] = ..., elapsed_seconds: _Optional[float] = ..., seed: _Optional[int] = ..., exact: _Optional[bool] = ..., final: _Optional[bool] = ..., nominal_unavailability: _Optional[float] = ..., risk_ratio: _Optional[float] = ..., status: _Optional[_Union[RiskStatus, str]] = ..., status_certain: _Optional[bool] = ..., thresholds: _Optional[_Union[_model_pb2.Thresholds, _Mapping]] = ..., restore_first: _Optional[_Iterable[_Union[Priority, _Mapping]]] = ..., protect_now: _Optional[_Iterable[_Union[Priority, _Mapping]]] = ..., ranked: _Optional[bool] = ..., single_points: _Optional[_Iterable[_Union[Priority, _Mapping]]] = ..., single_point_count: _Optional[int] = ..., guaranteed: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., is_total: _Optional[bool] = ..., frequency_per_year: _Optional[float] = ..., frequency_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., nominal_frequency_per_year: _Optional[float] = ..., accumulated_probability: _Optional[float] = ..., accumulating_since: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., allowed_hours: _Optional[float] = ..., initiators: _Optional[_Iterable[_Union[_risk_pb2.InitiatorShare, _Mapping]]] = ..., sequences: _Optional[_Iterable[_Union[_risk_pb2.SequenceShare, _Mapping]]] = ...) -> None: ...

class Priority(_message.Message):
    __slots__ = ("component", "label", "unavailability", "frequency_per_year")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    component: str
    label: str
    unavailability: float
    frequency_per_year: float
    def __init__(self, component: _Optional[str] = ..., label: _Optional[str] = ..., unavailability: _Optional[float] = ..., frequency_per_year: _Optional[float] = ...) -> None: ...
