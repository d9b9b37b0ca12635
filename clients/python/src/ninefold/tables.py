"""Results as pandas tables. It needs the extra `ninefold[pandas]`."""

from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import Any

import pandas
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from ninefold import api

_OF_A_PROBABILITY = {"unavailability", "availability", "variance", "interval", "availability_interval"}


def _left_out(message: Message) -> set[str]:
    """A total has a frequency, so it gets no column that is named for a probability."""
    if isinstance(message, api.ImportanceResponse) and message.HasField("total"):
        return {"estimate"}
    if isinstance(message, api.LiveOutput) and message.is_total:
        return _OF_A_PROBABILITY
    if isinstance(message, api.Priority | api.HistoryValue) and message.HasField("frequency_per_year"):
        return _OF_A_PROBABILITY
    return set()


def _cells(message: Message, prefix: str = "") -> Iterator[tuple[str, Any]]:
    left_out = _left_out(message)
    for field in (it for it in message.DESCRIPTOR.fields if it.name not in left_out):
        name, value = prefix + field.name, getattr(message, field.name)
        if field.is_repeated:
            yield name, list(value)
        elif field.has_presence and not message.HasField(field.name):
            continue
        elif isinstance(value, Timestamp):
            yield name, value.ToDatetime(UTC)
        elif isinstance(value, Message):
            yield from _cells(value, f"{name}_")
        elif field.enum_type and value in field.enum_type.values_by_number:
            yield name, field.enum_type.values_by_number[value].name
        else:
            yield name, value


def table(messages: Iterable[Message]) -> pandas.DataFrame:
    """A row for each message, such as the `points` of a curve or the `components` of a ranking.

    A nested field has a name like `interval_low`. One that is not set is missing, and never zero.
    """
    return pandas.DataFrame([dict(_cells(it)) for it in messages])
