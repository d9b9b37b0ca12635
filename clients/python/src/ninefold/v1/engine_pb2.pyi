from ninefold.v1 import assess_pb2 as _assess_pb2
from ninefold.v1 import bounds_pb2 as _bounds_pb2
from ninefold.v1 import capacity_pb2 as _capacity_pb2
from ninefold.v1 import compare_pb2 as _compare_pb2
from ninefold.v1 import curve_pb2 as _curve_pb2
from ninefold.v1 import estimate_pb2 as _estimate_pb2
from ninefold.v1 import importance_pb2 as _importance_pb2
from ninefold.v1 import info_pb2 as _info_pb2
from ninefold.v1 import plan_pb2 as _plan_pb2
from ninefold.v1 import ram_pb2 as _ram_pb2
from ninefold.v1 import registry_pb2 as _registry_pb2
from ninefold.v1 import risk_pb2 as _risk_pb2
from ninefold.v1 import sets_pb2 as _sets_pb2
from ninefold.v1 import shards_pb2 as _shards_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor
