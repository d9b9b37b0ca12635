import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Condition(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CONDITION_UNSPECIFIED: _ClassVar[Condition]
    CONDITION_DOWN: _ClassVar[Condition]
    CONDITION_UP: _ClassVar[Condition]
    CONDITION_NOMINAL: _ClassVar[Condition]
    CONDITION_FAILED: _ClassVar[Condition]
    CONDITION_IN_SERVICE: _ClassVar[Condition]
    CONDITION_RENEWED: _ClassVar[Condition]

class ComponentKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COMPONENT_KIND_UNSPECIFIED: _ClassVar[ComponentKind]
    COMPONENT_KIND_COMPONENT: _ClassVar[ComponentKind]
    COMPONENT_KIND_HOUSE_EVENT: _ClassVar[ComponentKind]
    COMPONENT_KIND_EQUIPMENT: _ClassVar[ComponentKind]
    COMPONENT_KIND_INITIATOR: _ClassVar[ComponentKind]
    COMPONENT_KIND_CONDITION: _ClassVar[ComponentKind]
    COMPONENT_KIND_ALIGNMENT: _ClassVar[ComponentKind]
CONDITION_UNSPECIFIED: Condition
CONDITION_DOWN: Condition
CONDITION_UP: Condition
CONDITION_NOMINAL: Condition
CONDITION_FAILED: Condition
CONDITION_IN_SERVICE: Condition
CONDITION_RENEWED: Condition
COMPONENT_KIND_UNSPECIFIED: ComponentKind
COMPONENT_KIND_COMPONENT: ComponentKind
COMPONENT_KIND_HOUSE_EVENT: ComponentKind
COMPONENT_KIND_EQUIPMENT: ComponentKind
COMPONENT_KIND_INITIATOR: ComponentKind
COMPONENT_KIND_CONDITION: ComponentKind
COMPONENT_KIND_ALIGNMENT: ComponentKind

class Change(_message.Message):
    __slots__ = ("component", "condition", "unavailability", "house_event", "frequency_per_year", "phase", "since", "observed", "renewed")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    CONDITION_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    HOUSE_EVENT_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    SINCE_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_FIELD_NUMBER: _ClassVar[int]
    RENEWED_FIELD_NUMBER: _ClassVar[int]
    component: str
    condition: Condition
    unavailability: float
    house_event: bool
    frequency_per_year: float
    phase: str
    since: _timestamp_pb2.Timestamp
    observed: _timestamp_pb2.Timestamp
    renewed: _timestamp_pb2.Timestamp
    def __init__(self, component: _Optional[str] = ..., condition: _Optional[_Union[Condition, str]] = ..., unavailability: _Optional[float] = ..., house_event: _Optional[bool] = ..., frequency_per_year: _Optional[float] = ..., phase: _Optional[str] = ..., since: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., observed: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., renewed: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ApplyChangesRequest(_message.Message):
    __slots__ = ("name", "changes", "request_id", "expected_revision", "replace", "note", "observed")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_REVISION_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_FIELD_NUMBER: _ClassVar[int]
    name: str
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    request_id: str
    expected_revision: int
    replace: bool
    note: str
    observed: _timestamp_pb2.Timestamp
    def __init__(self, name: _Optional[str] = ..., changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., request_id: _Optional[str] = ..., expected_revision: _Optional[int] = ..., replace: _Optional[bool] = ..., note: _Optional[str] = ..., observed: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ApplyChangesResponse(_message.Message):
    __slots__ = ("revision", "time", "duplicate", "request_id", "state_id", "durable", "passed_over", "passed_over_count", "unchanged")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    STATE_ID_FIELD_NUMBER: _ClassVar[int]
    DURABLE_FIELD_NUMBER: _ClassVar[int]
    PASSED_OVER_FIELD_NUMBER: _ClassVar[int]
    PASSED_OVER_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    revision: int
    time: _timestamp_pb2.Timestamp
    duplicate: bool
    request_id: str
    state_id: str
    durable: bool
    passed_over: _containers.RepeatedCompositeFieldContainer[PassedOver]
    passed_over_count: int
    unchanged: bool
    def __init__(self, revision: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., duplicate: _Optional[bool] = ..., request_id: _Optional[str] = ..., state_id: _Optional[str] = ..., durable: _Optional[bool] = ..., passed_over: _Optional[_Iterable[_Union[PassedOver, _Mapping]]] = ..., passed_over_count: _Optional[int] = ..., unchanged: _Optional[bool] = ...) -> None: ...

class PassedOver(_message.Message):
    __slots__ = ("change", "kept")
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    change: Change
    kept: Change
    def __init__(self, change: _Optional[_Union[Change, _Mapping]] = ..., kept: _Optional[_Union[Change, _Mapping]] = ...) -> None: ...

class StreamChangesRequest(_message.Message):
    __slots__ = ("batch",)
    BATCH_FIELD_NUMBER: _ClassVar[int]
    batch: ApplyChangesRequest
    def __init__(self, batch: _Optional[_Union[ApplyChangesRequest, _Mapping]] = ...) -> None: ...

class StreamChangesResponse(_message.Message):
    __slots__ = ("applied", "refused")
    APPLIED_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    applied: ApplyChangesResponse
    refused: Refusal
    def __init__(self, applied: _Optional[_Union[ApplyChangesResponse, _Mapping]] = ..., refused: _Optional[_Union[Refusal, _Mapping]] = ...) -> None: ...

class Refusal(_message.Message):
    __slots__ = ("code", "reason", "message", "request_id")
    CODE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    code: int
    reason: str
    message: str
    request_id: str
    def __init__(self, code: _Optional[int] = ..., reason: _Optional[str] = ..., message: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class GetStateRequest(_message.Message):
    __slots__ = ("name", "search", "changed_only", "page_size", "page_token")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    CHANGED_ONLY_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    name: str
    search: str
    changed_only: bool
    page_size: int
    page_token: str
    def __init__(self, name: _Optional[str] = ..., search: _Optional[str] = ..., changed_only: _Optional[bool] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class GetStateResponse(_message.Message):
    __slots__ = ("revision", "time", "state_id", "model_id", "components", "component_count", "next_page_token")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    STATE_ID_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    COMPONENTS_FIELD_NUMBER: _ClassVar[int]
    COMPONENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    revision: int
    time: _timestamp_pb2.Timestamp
    state_id: str
    model_id: str
    components: _containers.RepeatedCompositeFieldContainer[ComponentState]
    component_count: int
    next_page_token: str
    def __init__(self, revision: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., state_id: _Optional[str] = ..., model_id: _Optional[str] = ..., components: _Optional[_Iterable[_Union[ComponentState, _Mapping]]] = ..., component_count: _Optional[int] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ComponentState(_message.Message):
    __slots__ = ("component", "label", "is_house_event", "change", "unavailability", "nominal_unavailability", "kind", "frequency_per_year", "nominal_frequency_per_year", "phases", "held_by")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    IS_HOUSE_EVENT_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    PHASES_FIELD_NUMBER: _ClassVar[int]
    HELD_BY_FIELD_NUMBER: _ClassVar[int]
    component: str
    label: str
    is_house_event: bool
    change: Change
    unavailability: float
    nominal_unavailability: float
    kind: ComponentKind
    frequency_per_year: float
    nominal_frequency_per_year: float
    phases: _containers.RepeatedScalarFieldContainer[str]
    held_by: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, component: _Optional[str] = ..., label: _Optional[str] = ..., is_house_event: _Optional[bool] = ..., change: _Optional[_Union[Change, _Mapping]] = ..., unavailability: _Optional[float] = ..., nominal_unavailability: _Optional[float] = ..., kind: _Optional[_Union[ComponentKind, str]] = ..., frequency_per_year: _Optional[float] = ..., nominal_frequency_per_year: _Optional[float] = ..., phases: _Optional[_Iterable[str]] = ..., held_by: _Optional[_Iterable[str]] = ...) -> None: ...
