from ninefold.v1 import model_pb2 as _model_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FileFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FILE_FORMAT_UNSPECIFIED: _ClassVar[FileFormat]
    FILE_FORMAT_TOML: _ClassVar[FileFormat]
    FILE_FORMAT_JSON: _ClassVar[FileFormat]
    FILE_FORMAT_OPEN_PSA: _ClassVar[FileFormat]
    FILE_FORMAT_GRAPHML: _ClassVar[FileFormat]
    FILE_FORMAT_CSV: _ClassVar[FileFormat]
    FILE_FORMAT_TEST_DATA: _ClassVar[FileFormat]
    FILE_FORMAT_GALILEO: _ClassVar[FileFormat]
    FILE_FORMAT_SAPHIRE: _ClassVar[FileFormat]
FILE_FORMAT_UNSPECIFIED: FileFormat
FILE_FORMAT_TOML: FileFormat
FILE_FORMAT_JSON: FileFormat
FILE_FORMAT_OPEN_PSA: FileFormat
FILE_FORMAT_GRAPHML: FileFormat
FILE_FORMAT_CSV: FileFormat
FILE_FORMAT_TEST_DATA: FileFormat
FILE_FORMAT_GALILEO: FileFormat
FILE_FORMAT_SAPHIRE: FileFormat

class ModelChoice(_message.Message):
    __slots__ = ("loaded", "source")
    LOADED_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    loaded: str
    source: ModelSource
    def __init__(self, loaded: _Optional[str] = ..., source: _Optional[_Union[ModelSource, _Mapping]] = ...) -> None: ...

class ModelSource(_message.Message):
    __slots__ = ("files", "model")
    FILES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    files: Files
    model: _model_pb2.Model
    def __init__(self, files: _Optional[_Union[Files, _Mapping]] = ..., model: _Optional[_Union[_model_pb2.Model, _Mapping]] = ...) -> None: ...

class Files(_message.Message):
    __slots__ = ("files", "network", "apply_units")
    FILES_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    APPLY_UNITS_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[File]
    network: NetworkOptions
    apply_units: bool
    def __init__(self, files: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., network: _Optional[_Union[NetworkOptions, _Mapping]] = ..., apply_units: _Optional[bool] = ...) -> None: ...

class NetworkOptions(_message.Message):
    __slots__ = ("terminals", "link_unavailability", "node_unavailability", "directed")
    TERMINALS_FIELD_NUMBER: _ClassVar[int]
    LINK_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    NODE_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    DIRECTED_FIELD_NUMBER: _ClassVar[int]
    terminals: _model_pb2.Terminals
    link_unavailability: float
    node_unavailability: float
    directed: bool
    def __init__(self, terminals: _Optional[_Union[_model_pb2.Terminals, _Mapping]] = ..., link_unavailability: _Optional[float] = ..., node_unavailability: _Optional[float] = ..., directed: _Optional[bool] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ("name", "content", "format")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    name: str
    content: bytes
    format: FileFormat
    def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ..., format: _Optional[_Union[FileFormat, str]] = ...) -> None: ...

class Diagnostic(_message.Message):
    __slots__ = ("message", "file", "line", "column", "excerpt", "excerpt_column")
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    EXCERPT_FIELD_NUMBER: _ClassVar[int]
    EXCERPT_COLUMN_FIELD_NUMBER: _ClassVar[int]
    message: str
    file: str
    line: int
    column: int
    excerpt: str
    excerpt_column: int
    def __init__(self, message: _Optional[str] = ..., file: _Optional[str] = ..., line: _Optional[int] = ..., column: _Optional[int] = ..., excerpt: _Optional[str] = ..., excerpt_column: _Optional[int] = ...) -> None: ...
