from ninefold.v1 import source_pb2 as _source_pb2
from ninefold.v1 import state_pb2 as _state_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ModelInfo(_message.Message):
    __slots__ = ("id", "names", "title", "description", "mission_time_hours", "component_count", "house_event_count", "gate_count", "output_count", "outputs", "totals", "initiator_count")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    MISSION_TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    COMPONENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    HOUSE_EVENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    GATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_COUNT_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    INITIATOR_COUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    names: _containers.RepeatedScalarFieldContainer[str]
    title: str
    description: str
    mission_time_hours: float
    component_count: int
    house_event_count: int
    gate_count: int
    output_count: int
    outputs: _containers.RepeatedCompositeFieldContainer[OutputInfo]
    totals: _containers.RepeatedCompositeFieldContainer[OutputInfo]
    initiator_count: int
    def __init__(self, id: _Optional[str] = ..., names: _Optional[_Iterable[str]] = ..., title: _Optional[str] = ..., description: _Optional[str] = ..., mission_time_hours: _Optional[float] = ..., component_count: _Optional[int] = ..., house_event_count: _Optional[int] = ..., gate_count: _Optional[int] = ..., output_count: _Optional[int] = ..., outputs: _Optional[_Iterable[_Union[OutputInfo, _Mapping]]] = ..., totals: _Optional[_Iterable[_Union[OutputInfo, _Mapping]]] = ..., initiator_count: _Optional[int] = ...) -> None: ...

class OutputInfo(_message.Message):
    __slots__ = ("name", "label", "coherent")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    COHERENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    coherent: bool
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., coherent: _Optional[bool] = ...) -> None: ...

class LoadModelRequest(_message.Message):
    __slots__ = ("source", "name")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    source: _source_pb2.ModelSource
    name: str
    def __init__(self, source: _Optional[_Union[_source_pb2.ModelSource, _Mapping]] = ..., name: _Optional[str] = ...) -> None: ...

class LoadModelResponse(_message.Message):
    __slots__ = ("model", "warnings", "replaced_id", "dropped_states", "dropped_state_count")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    REPLACED_ID_FIELD_NUMBER: _ClassVar[int]
    DROPPED_STATES_FIELD_NUMBER: _ClassVar[int]
    DROPPED_STATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    model: ModelInfo
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    replaced_id: str
    dropped_states: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    dropped_state_count: int
    def __init__(self, model: _Optional[_Union[ModelInfo, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., replaced_id: _Optional[str] = ..., dropped_states: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., dropped_state_count: _Optional[int] = ...) -> None: ...

class CheckModelRequest(_message.Message):
    __slots__ = ("source",)
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    source: _source_pb2.ModelSource
    def __init__(self, source: _Optional[_Union[_source_pb2.ModelSource, _Mapping]] = ...) -> None: ...

class CheckModelResponse(_message.Message):
    __slots__ = ("model", "warnings")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    model: ModelInfo
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    def __init__(self, model: _Optional[_Union[ModelInfo, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ...) -> None: ...

class GetModelRequest(_message.Message):
    __slots__ = ("model",)
    MODEL_FIELD_NUMBER: _ClassVar[int]
    model: str
    def __init__(self, model: _Optional[str] = ...) -> None: ...

class GetModelResponse(_message.Message):
    __slots__ = ("model", "warnings")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    model: ModelInfo
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    def __init__(self, model: _Optional[_Union[ModelInfo, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ...) -> None: ...

class ListModelsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListModelsResponse(_message.Message):
    __slots__ = ("models", "next_page_token")
    MODELS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[ModelInfo]
    next_page_token: str
    def __init__(self, models: _Optional[_Iterable[_Union[ModelInfo, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteModelRequest(_message.Message):
    __slots__ = ("model",)
    MODEL_FIELD_NUMBER: _ClassVar[int]
    model: str
    def __init__(self, model: _Optional[str] = ...) -> None: ...

class DeleteModelResponse(_message.Message):
    __slots__ = ("id", "still_loaded")
    ID_FIELD_NUMBER: _ClassVar[int]
    STILL_LOADED_FIELD_NUMBER: _ClassVar[int]
    id: str
    still_loaded: bool
    def __init__(self, id: _Optional[str] = ..., still_loaded: _Optional[bool] = ...) -> None: ...
