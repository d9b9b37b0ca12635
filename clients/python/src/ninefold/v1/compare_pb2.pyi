from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CompareRequest(_message.Message):
    __slots__ = ("question", "methods")
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    METHODS_FIELD_NUMBER: _ClassVar[int]
    question: _estimate_pb2.EstimateRequest
    methods: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, question: _Optional[_Union[_estimate_pb2.EstimateRequest, _Mapping]] = ..., methods: _Optional[_Iterable[str]] = ...) -> None: ...

class CompareResponse(_message.Message):
    __slots__ = ("method", "estimates", "refusal", "warnings", "model_id")
    METHOD_FIELD_NUMBER: _ClassVar[int]
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    method: str
    estimates: _containers.RepeatedCompositeFieldContainer[_estimate_pb2.Estimate]
    refusal: str
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    model_id: str
    def __init__(self, method: _Optional[str] = ..., estimates: _Optional[_Iterable[_Union[_estimate_pb2.Estimate, _Mapping]]] = ..., refusal: _Optional[str] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ..., model_id: _Optional[str] = ...) -> None: ...
