"""A failed call, by the engine's reason for it."""

from collections.abc import Iterable, Sequence
from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2

from ninefold import api


class Error(Exception):
    """`code` is gRPC's name for the status. `reason` is the engine's, and is empty if no engine answered."""

    def __init__(
        self, message: str, code: str, reason: str = "", diagnostics: Sequence[api.Diagnostic] = ()
    ) -> None:
        super().__init__(message, code, reason, list(diagnostics))
        self.message, self.code, self.reason, self.diagnostics = message, code, reason, list(diagnostics)

    def __str__(self) -> str:
        return self.message


class InvalidModel(Error):
    """`diagnostics` has every mistake, and `file` and `line` are those of the first."""

    @property
    def file(self) -> str:
        return self.diagnostics[0].file

    @property
    def line(self) -> int:
        return self.diagnostics[0].line


class InvalidRequest(Error):
    """A field of the request is wrong."""


class NotFound(Error):
    """No model is loaded under that name."""


class Inapplicable(Error):
    """The method or the executor cannot answer the question."""


class OverBudget(Error):
    """The request passes a limit, and retrying is no use."""


class Busy(Error):
    """The engine has no room now, in its jobs, its memory or its disk."""


class Conflict(Error):
    """A live state is not at the revision that was expected."""


class Unauthenticated(Error):
    """The token is missing or unknown."""


class Forbidden(Error):
    """The token is read-only."""


class DeadlineExceeded(Error):
    """The call's timeout passed."""


class Unavailable(Error):
    """The engine cannot be reached, or is stopping."""


_BY_REASON: dict[str, type[Error]] = {"INVALID_MODEL": InvalidModel, "OVER_BUDGET": OverBudget}
_BY_CODE: dict[str, type[Error]] = {
    "INVALID_ARGUMENT": InvalidRequest,
    "NOT_FOUND": NotFound,
    "FAILED_PRECONDITION": Inapplicable,
    "RESOURCE_EXHAUSTED": Busy,
    "ABORTED": Conflict,
    "UNAUTHENTICATED": Unauthenticated,
    "PERMISSION_DENIED": Forbidden,
    "DEADLINE_EXCEEDED": DeadlineExceeded,
    "UNAVAILABLE": Unavailable,
}


def _typed(failure: Any) -> Error:
    """From the error of either a blocking or an asyncio call."""
    status: grpc.StatusCode = failure.code()
    trailers: Iterable[tuple[str, bytes]] = failure.trailing_metadata() or ()
    rich = status_pb2.Status.FromString(
        next((it for key, it in trailers if key == "grpc-status-details-bin"), b"")
    )
    info, diagnostics = error_details_pb2.ErrorInfo(), []
    for detail in rich.details:
        if not detail.Unpack(info) and detail.Unpack(diagnostic := api.Diagnostic()):
            diagnostics.append(diagnostic)
    kind = _BY_REASON.get(info.reason) or _BY_CODE.get(status.name, Error)
    return kind(failure.details() or status.name, status.name, info.reason, diagnostics)
