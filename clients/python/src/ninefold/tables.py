"""Results as pandas tables. It needs the extra `ninefold[pandas]`."""

from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import Any

import pandas
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp


def _cells(message: Message, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field in message.DESCRIPTOR.fields:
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
