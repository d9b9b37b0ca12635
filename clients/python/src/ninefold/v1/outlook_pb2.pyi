import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import source_pb2 as _source_pb2
from ninefold.v1 import state_pb2 as _state_pb2
from ninefold.v1 import watch_pb2 as _watch_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CalendarPeriod(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CALENDAR_PERIOD_UNSPECIFIED: _ClassVar[CalendarPeriod]
    CALENDAR_PERIOD_DAY: _ClassVar[CalendarPeriod]
    CALENDAR_PERIOD_WEEK: _ClassVar[CalendarPeriod]
    CALENDAR_PERIOD_YEAR: _ClassVar[CalendarPeriod]
CALENDAR_PERIOD_UNSPECIFIED: CalendarPeriod
CALENDAR_PERIOD_DAY: CalendarPeriod
CALENDAR_PERIOD_WEEK: CalendarPeriod
CALENDAR_PERIOD_YEAR: CalendarPeriod

class WhatIfRequest(_message.Message):
    __slots__ = ("name", "changes", "outputs")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    changes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    outputs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., changes: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., outputs: _Optional[_Iterable[str]] = ...) -> None: ...

class WhatIfResponse(_message.Message):
    __slots__ = ("revision", "time", "current", "outputs", "warnings")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    CURRENT_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    revision: int
    time: _timestamp_pb2.Timestamp
    current: _containers.RepeatedCompositeFieldContainer[_watch_pb2.LiveOutput]
    outputs: _containers.RepeatedCompositeFieldContainer[_watch_pb2.LiveOutput]
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    def __init__(self, revision: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., current: _Optional[_Iterable[_Union[_watch_pb2.LiveOutput, _Mapping]]] = ..., outputs: _Optional[_Iterable[_Union[_watch_pb2.LiveOutput, _Mapping]]] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ...) -> None: ...

class ForecastRequest(_message.Message):
    __slots__ = ("name", "hours", "points", "outages", "changes", "outputs")
    NAME_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    hours: float
    points: int
    outages: _containers.RepeatedCompositeFieldContainer[Outage]
    changes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    outputs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., hours: _Optional[float] = ..., points: _Optional[int] = ..., outages: _Optional[_Iterable[_Union[Outage, _Mapping]]] = ..., changes: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., outputs: _Optional[_Iterable[str]] = ...) -> None: ...

class Outage(_message.Message):
    __slots__ = ("component", "start_hours", "end_hours")
    COMPONENT_FIELD_NUMBER: _ClassVar[int]
    START_HOURS_FIELD_NUMBER: _ClassVar[int]
    END_HOURS_FIELD_NUMBER: _ClassVar[int]
    component: str
    start_hours: float
    end_hours: float
    def __init__(self, component: _Optional[str] = ..., start_hours: _Optional[float] = ..., end_hours: _Optional[float] = ...) -> None: ...

class ForecastResponse(_message.Message):
    __slots__ = ("revision", "time", "outputs", "nominal_time_hours", "warnings")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    revision: int
    time: _timestamp_pb2.Timestamp
    outputs: _containers.RepeatedCompositeFieldContainer[OutputForecast]
    nominal_time_hours: float
    warnings: _containers.RepeatedCompositeFieldContainer[_source_pb2.Diagnostic]
    def __init__(self, revision: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., outputs: _Optional[_Iterable[_Union[OutputForecast, _Mapping]]] = ..., nominal_time_hours: _Optional[float] = ..., warnings: _Optional[_Iterable[_Union[_source_pb2.Diagnostic, _Mapping]]] = ...) -> None: ...

class OutputForecast(_message.Message):
    __slots__ = ("output", "points", "expected_downtime_hours", "expected_downtime_interval", "nominal_downtime_hours", "exact", "kind", "mean_unavailability", "mean_interval", "sequence")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_DOWNTIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_DOWNTIME_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_DOWNTIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    MEAN_UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    MEAN_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    output: str
    points: _containers.RepeatedCompositeFieldContainer[ForecastPoint]
    expected_downtime_hours: float
    expected_downtime_interval: _estimate_pb2.Interval
    nominal_downtime_hours: float
    exact: bool
    kind: _estimate_pb2.EstimateKind
    mean_unavailability: float
    mean_interval: _estimate_pb2.Interval
    sequence: bool
    def __init__(self, output: _Optional[str] = ..., points: _Optional[_Iterable[_Union[ForecastPoint, _Mapping]]] = ..., expected_downtime_hours: _Optional[float] = ..., expected_downtime_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., nominal_downtime_hours: _Optional[float] = ..., exact: _Optional[bool] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., mean_unavailability: _Optional[float] = ..., mean_interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., sequence: _Optional[bool] = ...) -> None: ...

class ForecastPoint(_message.Message):
    __slots__ = ("hours", "kind", "unavailability", "availability", "interval")
    HOURS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    hours: float
    kind: _estimate_pb2.EstimateKind
    unavailability: float
    availability: float
    interval: _estimate_pb2.Interval
    def __init__(self, hours: _Optional[float] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., unavailability: _Optional[float] = ..., availability: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ...) -> None: ...

class GetHistoryRequest(_message.Message):
    __slots__ = ("name", "start_time", "end_time", "newest_first", "page_size", "page_token", "by")
    NAME_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    END_TIME_FIELD_NUMBER: _ClassVar[int]
    NEWEST_FIRST_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    BY_FIELD_NUMBER: _ClassVar[int]
    name: str
    start_time: _timestamp_pb2.Timestamp
    end_time: _timestamp_pb2.Timestamp
    newest_first: bool
    page_size: int
    page_token: str
    by: CalendarPeriod
    def __init__(self, name: _Optional[str] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., newest_first: _Optional[bool] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., by: _Optional[_Union[CalendarPeriod, str]] = ...) -> None: ...

class GetHistoryResponse(_message.Message):
    __slots__ = ("entries", "next_page_token", "preceding", "oldest_time", "periods")
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PRECEDING_FIELD_NUMBER: _ClassVar[int]
    OLDEST_TIME_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[HistoryEntry]
    next_page_token: str
    preceding: HistoryEntry
    oldest_time: _timestamp_pb2.Timestamp
    periods: _containers.RepeatedCompositeFieldContainer[PeriodRisk]
    def __init__(self, entries: _Optional[_Iterable[_Union[HistoryEntry, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., preceding: _Optional[_Union[HistoryEntry, _Mapping]] = ..., oldest_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., periods: _Optional[_Iterable[_Union[PeriodRisk, _Mapping]]] = ...) -> None: ...

class HistoryEntry(_message.Message):
    __slots__ = ("cause", "revision", "time", "model_id", "changes", "request_id", "author", "note", "outputs", "problem", "passed_over", "passed_over_count", "unchanged")
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    MODEL_ID_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    AUTHOR_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    PASSED_OVER_FIELD_NUMBER: _ClassVar[int]
    PASSED_OVER_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    cause: _watch_pb2.UpdateCause
    revision: int
    time: _timestamp_pb2.Timestamp
    model_id: str
    changes: _containers.RepeatedCompositeFieldContainer[_state_pb2.Change]
    request_id: str
    author: str
    note: str
    outputs: _containers.RepeatedCompositeFieldContainer[HistoryValue]
    problem: str
    passed_over: _containers.RepeatedCompositeFieldContainer[_state_pb2.PassedOver]
    passed_over_count: int
    unchanged: bool
    def __init__(self, cause: _Optional[_Union[_watch_pb2.UpdateCause, str]] = ..., revision: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., model_id: _Optional[str] = ..., changes: _Optional[_Iterable[_Union[_state_pb2.Change, _Mapping]]] = ..., request_id: _Optional[str] = ..., author: _Optional[str] = ..., note: _Optional[str] = ..., outputs: _Optional[_Iterable[_Union[HistoryValue, _Mapping]]] = ..., problem: _Optional[str] = ..., passed_over: _Optional[_Iterable[_Union[_state_pb2.PassedOver, _Mapping]]] = ..., passed_over_count: _Optional[int] = ..., unchanged: _Optional[bool] = ...) -> None: ...

class HistoryValue(_message.Message):
    __slots__ = ("output", "kind", "unavailability", "availability", "interval", "status", "frequency_per_year", "accumulated_probability")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    output: str
    kind: _estimate_pb2.EstimateKind
    unavailability: float
    availability: float
    interval: _estimate_pb2.Interval
    status: _watch_pb2.RiskStatus
    frequency_per_year: float
    accumulated_probability: float
    def __init__(self, output: _Optional[str] = ..., kind: _Optional[_Union[_estimate_pb2.EstimateKind, str]] = ..., unavailability: _Optional[float] = ..., availability: _Optional[float] = ..., interval: _Optional[_Union[_estimate_pb2.Interval, _Mapping]] = ..., status: _Optional[_Union[_watch_pb2.RiskStatus, str]] = ..., frequency_per_year: _Optional[float] = ..., accumulated_probability: _Optional[float] = ...) -> None: ...

class PeriodRisk(_message.Message):
    __slots__ = ("output", "start_time", "hours", "accumulated_probability", "expected_occurrences", "peak_frequency_per_year")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATED_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_OCCURRENCES_FIELD_NUMBER: _ClassVar[int]
    PEAK_FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    output: str
    start_time: _timestamp_pb2.Timestamp
    hours: float
    accumulated_probability: float
    expected_occurrences: float
    peak_frequency_per_year: float
    def __init__(self, output: _Optional[str] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., hours: _Optional[float] = ..., accumulated_probability: _Optional[float] = ..., expected_occurrences: _Optional[float] = ..., peak_frequency_per_year: _Optional[float] = ...) -> None: ...
