"""What the blocking client and the asyncio one have in common on the wire."""

import os
from pathlib import Path
from typing import Any, TypedDict, Unpack

import grpc
from google.protobuf import message_factory

from ninefold.v1 import engine_pb2, live_pb2

Pem = str | os.PathLike[str] | bytes

_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.keepalive_time_ms", 20_000),
    # A new client would otherwise inherit another's wait after a failure.
    ("grpc.use_local_subchannel_pool", 1),
]
_METHODS = {
    method.input_type.name: method
    for module in (engine_pb2, live_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


class Credentials(TypedDict, total=False):
    """`ca`, `cert` and `key` are PEM, as paths or as bytes.

    They turn TLS on, and so does an address with https.
    """

    token: str | None
    ca: Pem | None
    cert: Pem | None
    key: Pem | None


def _pem(source: Pem | None) -> bytes | None:
    return source if source is None or isinstance(source, bytes) else Path(source).read_bytes()


class Connection:
    def __init__(
        self, library: Any, address: str, timeout: float | None, **given: Unpack[Credentials]
    ) -> None:
        if unknown := given.keys() - Credentials.__annotations__:
            raise TypeError(f"a client has no option {min(unknown)!r}")
        scheme, _, target = address.rpartition("://")
        pems = [_pem(it) for it in (given.get("ca"), given.get("key"), given.get("cert"))]
        if scheme not in ("", "http", "https") or (scheme == "http" and any(pems)):
            raise ValueError(f"expected HOST:PORT, or https://HOST:PORT for TLS, not {address!r}")
        if scheme == "https" or any(pems):
            self.channel = library.secure_channel(target, grpc.ssl_channel_credentials(*pems), _OPTIONS)
        else:
            self.channel = library.insecure_channel(target, _OPTIONS)
        token, self.timeout = given.get("token"), timeout
        self._metadata = [("authorization", f"Bearer {token.strip()}")] if token else []

    def start(self, kind: type, request: Any, timeout: float | None) -> Any:
        """Makes the call that takes requests of this kind."""
        method = _METHODS[kind.__name__]
        shape = "_".join(
            "stream" if it else "unary" for it in (method.client_streaming, method.server_streaming)
        )
        call = getattr(self.channel, shape)(
            f"/{method.containing_service.full_name}/{method.name}",
            request_serializer=lambda it: it.SerializeToString(),
            response_deserializer=message_factory.GetMessageClass(method.output_type).FromString,
        )
        return call(request, timeout=timeout, metadata=self._metadata)
