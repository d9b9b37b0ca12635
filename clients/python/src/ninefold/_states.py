"""States, from Python's own values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from ninefold import api


@dataclass(frozen=True)
class Frequency:
    """How often an initiator occurs. It may be above 1."""

    per_year: float


@dataclass(frozen=True)
class Phase:
    """The phase that an alignment is in. It is no plain string, since a phase may be named "down"."""

    name: str


Condition = Literal["down", "failed", "up", "renewed", "in-service", "nominal"]
# A number is a probability of being failed, or an initiator's frequency per year. A truth value is for a
# house event or a condition of the plant.
State = Condition | float | bool | Frequency | Phase
Changes = Mapping[str, State] | Iterable[api.Change]


def change(component: str, state: State) -> api.Change:
    if isinstance(state, Frequency):
        return api.Change(component=component, frequency_per_year=state.per_year)
    if isinstance(state, Phase):
        return api.Change(component=component, phase=state.name)
    if isinstance(state, bool):
        return api.Change(component=component, house_event=state)
    if not isinstance(state, str):
        return api.Change(component=component, unavailability=state)
    if state not in (words := get_args(Condition)):
        raise ValueError(
            f"the state of {component} is {', '.join(words)} or a probability, not {state!r};"
            f" for an alignment, write Phase({state!r})"
        )
    return api.Change(component=component, condition=f"CONDITION_{state.upper().replace('-', '_')}")
