from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetEngineRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetEngineResponse(_message.Message):
    __slots__ = ("version", "threads", "vector_path", "durable", "demo", "may_write", "limits", "load")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    VECTOR_PATH_FIELD_NUMBER: _ClassVar[int]
    DURABLE_FIELD_NUMBER: _ClassVar[int]
    DEMO_FIELD_NUMBER: _ClassVar[int]
    MAY_WRITE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    version: str
    threads: int
    vector_path: str
    durable: bool
    demo: bool
    may_write: bool
    limits: EngineLimits
    load: EngineLoad
    def __init__(self, version: _Optional[str] = ..., threads: _Optional[int] = ..., vector_path: _Optional[str] = ..., durable: _Optional[bool] = ..., demo: _Optional[bool] = ..., may_write: _Optional[bool] = ..., limits: _Optional[_Union[EngineLimits, _Mapping]] = ..., load: _Optional[_Union[EngineLoad, _Mapping]] = ...) -> None: ...

class EngineLimits(_message.Message):
    __slots__ = ("request_bytes", "models", "jobs", "nodes", "watchers", "memory_bytes")
    REQUEST_BYTES_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    WATCHERS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_BYTES_FIELD_NUMBER: _ClassVar[int]
    request_bytes: int
    models: int
    jobs: int
    nodes: int
    watchers: int
    memory_bytes: int
    def __init__(self, request_bytes: _Optional[int] = ..., models: _Optional[int] = ..., jobs: _Optional[int] = ..., nodes: _Optional[int] = ..., watchers: _Optional[int] = ..., memory_bytes: _Optional[int] = ...) -> None: ...

class EngineLoad(_message.Message):
    __slots__ = ("jobs", "queue", "watchers", "models", "trials", "resident_bytes", "threads", "descriptors")
    JOBS_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    WATCHERS_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    RESIDENT_BYTES_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTORS_FIELD_NUMBER: _ClassVar[int]
    jobs: int
    queue: int
    watchers: int
    models: int
    trials: int
    resident_bytes: int
    threads: int
    descriptors: int
    def __init__(self, jobs: _Optional[int] = ..., queue: _Optional[int] = ..., watchers: _Optional[int] = ..., models: _Optional[int] = ..., trials: _Optional[int] = ..., resident_bytes: _Optional[int] = ..., threads: _Optional[int] = ..., descriptors: _Optional[int] = ...) -> None: ...
