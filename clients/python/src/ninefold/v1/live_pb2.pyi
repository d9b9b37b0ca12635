from ninefold.v1 import outlook_pb2 as _outlook_pb2
from ninefold.v1 import schedule_pb2 as _schedule_pb2
from ninefold.v1 import state_pb2 as _state_pb2
from ninefold.v1 import watch_pb2 as _watch_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor
