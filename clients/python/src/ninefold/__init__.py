"""A client of the Ninefold engine.

Results are the messages of `ninefold.api`, with the proto's field names.
"""

from ninefold import api
from ninefold._async import AsyncClient, AsyncModel
from ninefold._local import LocalEngine
from ninefold._requests import Source
from ninefold._states import Frequency, Phase, State
from ninefold._sync import Client, Model
from ninefold.errors import (
    Busy,
    Conflict,
    DeadlineExceeded,
    Error,
    Forbidden,
    Inapplicable,
    InvalidModel,
    InvalidRequest,
    NotFound,
    OverBudget,
    Unauthenticated,
    Unavailable,
)

__all__ = [
    "AsyncClient",
    "AsyncModel",
    "Busy",
    "Client",
    "Conflict",
    "DeadlineExceeded",
    "Error",
    "Forbidden",
    "Frequency",
    "Inapplicable",
    "InvalidModel",
    "InvalidRequest",
    "LocalEngine",
    "Model",
    "NotFound",
    "OverBudget",
    "Phase",
    "Source",
    "State",
    "Unauthenticated",
    "Unavailable",
    "api",
]
