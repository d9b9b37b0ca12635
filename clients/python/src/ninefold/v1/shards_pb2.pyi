from ninefold.v1 import assess_pb2 as _assess_pb2
from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import ram_pb2 as _ram_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RunQuestion(_message.Message):
    __slots__ = ("estimate", "assess", "ram")
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    ASSESS_FIELD_NUMBER: _ClassVar[int]
    RAM_FIELD_NUMBER: _ClassVar[int]
    estimate: _estimate_pb2.EstimateRequest
    assess: _assess_pb2.AssessRequest
    ram: _ram_pb2.RamRequest
    def __init__(self, estimate: _Optional[_Union[_estimate_pb2.EstimateRequest, _Mapping]] = ..., assess: _Optional[_Union[_assess_pb2.AssessRequest, _Mapping]] = ..., ram: _Optional[_Union[_ram_pb2.RamRequest, _Mapping]] = ...) -> None: ...

class RunResult(_message.Message):
    __slots__ = ("estimate", "assess", "ram", "final")
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    ASSESS_FIELD_NUMBER: _ClassVar[int]
    RAM_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    estimate: _estimate_pb2.EstimateResponse
    assess: _assess_pb2.AssessResponse
    ram: _ram_pb2.RamResponse
    final: bool
    def __init__(self, estimate: _Optional[_Union[_estimate_pb2.EstimateResponse, _Mapping]] = ..., assess: _Optional[_Union[_assess_pb2.AssessResponse, _Mapping]] = ..., ram: _Optional[_Union[_ram_pb2.RamResponse, _Mapping]] = ..., final: _Optional[bool] = ...) -> None: ...

class Plan(_message.Message):
    __slots__ = ("id", "question", "block_count", "trials_per_block", "max_seconds")
    ID_FIELD_NUMBER: _ClassVar[int]
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    TRIALS_PER_BLOCK_FIELD_NUMBER: _ClassVar[int]
    MAX_SECONDS_FIELD_NUMBER: _ClassVar[int]
    id: str
    question: RunQuestion
    block_count: int
    trials_per_block: int
    max_seconds: float
    def __init__(self, id: _Optional[str] = ..., question: _Optional[_Union[RunQuestion, _Mapping]] = ..., block_count: _Optional[int] = ..., trials_per_block: _Optional[int] = ..., max_seconds: _Optional[float] = ...) -> None: ...

class Shard(_message.Message):
    __slots__ = ("plan_id", "first_block", "block_count", "tallies", "executor")
    PLAN_ID_FIELD_NUMBER: _ClassVar[int]
    FIRST_BLOCK_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    TALLIES_FIELD_NUMBER: _ClassVar[int]
    EXECUTOR_FIELD_NUMBER: _ClassVar[int]
    plan_id: str
    first_block: int
    block_count: int
    tallies: bytes
    executor: str
    def __init__(self, plan_id: _Optional[str] = ..., first_block: _Optional[int] = ..., block_count: _Optional[int] = ..., tallies: _Optional[bytes] = ..., executor: _Optional[str] = ...) -> None: ...

class PlanRunRequest(_message.Message):
    __slots__ = ("question",)
    QUESTION_FIELD_NUMBER: _ClassVar[int]
    question: RunQuestion
    def __init__(self, question: _Optional[_Union[RunQuestion, _Mapping]] = ...) -> None: ...

class PlanRunResponse(_message.Message):
    __slots__ = ("plan", "result")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    plan: Plan
    result: RunResult
    def __init__(self, plan: _Optional[_Union[Plan, _Mapping]] = ..., result: _Optional[_Union[RunResult, _Mapping]] = ...) -> None: ...

class RunBlocksRequest(_message.Message):
    __slots__ = ("plan", "first_block", "block_count")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    FIRST_BLOCK_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    plan: Plan
    first_block: int
    block_count: int
    def __init__(self, plan: _Optional[_Union[Plan, _Mapping]] = ..., first_block: _Optional[int] = ..., block_count: _Optional[int] = ...) -> None: ...

class RunBlocksResponse(_message.Message):
    __slots__ = ("shard", "elapsed_seconds")
    SHARD_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    shard: Shard
    elapsed_seconds: float
    def __init__(self, shard: _Optional[_Union[Shard, _Mapping]] = ..., elapsed_seconds: _Optional[float] = ...) -> None: ...

class MergeShardsRequest(_message.Message):
    __slots__ = ("plan", "total", "shards", "elapsed_seconds", "out_of_time")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    SHARDS_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    OUT_OF_TIME_FIELD_NUMBER: _ClassVar[int]
    plan: Plan
    total: Shard
    shards: _containers.RepeatedCompositeFieldContainer[Shard]
    elapsed_seconds: float
    out_of_time: bool
    def __init__(self, plan: _Optional[_Union[Plan, _Mapping]] = ..., total: _Optional[_Union[Shard, _Mapping]] = ..., shards: _Optional[_Iterable[_Union[Shard, _Mapping]]] = ..., elapsed_seconds: _Optional[float] = ..., out_of_time: _Optional[bool] = ...) -> None: ...

class MergeShardsResponse(_message.Message):
    __slots__ = ("total", "result")
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    total: Shard
    result: RunResult
    def __init__(self, total: _Optional[_Union[Shard, _Mapping]] = ..., result: _Optional[_Union[RunResult, _Mapping]] = ...) -> None: ...
