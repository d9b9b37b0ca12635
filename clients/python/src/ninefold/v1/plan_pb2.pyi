from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ExplainPlanRequest(_message.Message):
    __slots__ = ("question",)
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    question: _estimate_pb2.EstimateRequest
    def __init__(self, question: _Optional[_Union[_estimate_pb2.EstimateRequest, _Mapping]] = ...) -> None: ...

class ExplainPlanResponse(_message.Message):
    __slots__ = ("outputs", "modules", "module_count", "diagram_nodes", "exact_seconds", "warnings", "model_id")
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    MODULES_FIELD_NUMBER: _ClassVar[int]
    MODULE_COUNT_FIELD_NUMBER: _ClassVar[int]
    DIAGRAM_NODES_FIELD_NUMBER: _ClassVar[int]
    EXACT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    outputs: _containers.RepeatedCompositeFieldContainer[OutputPlan]
    modules: _containers.RepeatedCompositeFieldContainer[ModulePlan]
    module_count: int
    diagram_nodes: int
    exact_seconds: float
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, outputs: _Optional[_Iterable[_Union[OutputPlan, _Mapping]]] = ..., modules: _Optional[_Iterable[_Union[ModulePlan, _Mapping]]] = ..., module_count: _Optional[int] = ..., diagram_nodes: _Optional[int] = ..., exact_seconds: _Optional[float] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...

class OutputPlan(_message.Message):
    __slots__ = ("output", "method", "reason", "preparation_seconds", "sampling_seconds")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    PREPARATION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SAMPLING_SECONDS_FIELD_NUMBER: _ClassVar[int]
    output: str
    method: str
    reason: str
    preparation_seconds: float
    sampling_seconds: float
    def __init__(self, output: _Optional[str] = ..., method: _Optional[str] = ..., reason: _Optional[str] = ..., preparation_seconds: _Optional[float] = ..., sampling_seconds: _Optional[float] = ...) -> None: ...

class ModulePlan(_message.Message):
    __slots__ = ("first_component", "last_component", "component_count", "gate_count", "method", "reason", "seconds", "diagram_nodes")
    FIRST_COMPONENT_FIELD_NUMBER: _ClassVar[int]
    LAST_COMPONENT_FIELD_NUMBER: _ClassVar[int]
    COMPONENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    GATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    DIAGRAM_NODES_FIELD_NUMBER: _ClassVar[int]
    first_component: str
    last_component: str
    component_count: int
    gate_count: int
    method: str
    reason: str
    seconds: float
    diagram_nodes: int
    def __init__(self, first_component: _Optional[str] = ..., last_component: _Optional[str] = ..., component_count: _Optional[int] = ..., gate_count: _Optional[int] = ..., method: _Optional[str] = ..., reason: _Optional[str] = ..., seconds: _Optional[float] = ..., diagram_nodes: _Optional[int] = ...) -> None: ...
