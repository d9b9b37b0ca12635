"""What is made of a stream's messages."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tqdm.auto import tqdm

from ninefold import api, errors

# In seconds.
HEARTBEAT = 2.0
FIRST_PATIENCE = 60.0
_PAUSES = (0.1, 5.0)


@contextmanager
def progress_bar(is_shown: bool, options: Any) -> Iterator[Any]:
    """Gives a function that shows some estimates."""
    with tqdm(total=options.get("trials"), unit=" trials", unit_scale=True, disable=not is_shown) as bar:

        def show(estimates: Sequence[api.Estimate]) -> None:
            if is_shown:
                it = max(
                    estimates, key=lambda it: it.relative_error if it.HasField("relative_error") else math.inf
                )
                bar.set_postfix_str(
                    f"{it.output}: {it.interval.low:.3e} to {it.interval.high:.3e}", refresh=False
                )
                bar.update(min(it.trials, bar.total or math.inf) - bar.n)

        yield show


@contextmanager
def history_bar(is_shown: bool, options: Any) -> Iterator[Any]:
    """Gives a function that shows an update of a repairable system."""
    with tqdm(total=options.get("trials"), unit=" histories", unit_scale=True, disable=not is_shown) as bar:

        def show(update: api.RamResponse) -> None:
            if is_shown:
                mean, has_mean = update.mean_unavailability, update.HasField("mean_unavailability")
                interval = f": mean unavailability {mean.low:.3e} to {mean.high:.3e}" if has_mean else ""
                bar.set_postfix_str(update.output + interval, refresh=False)
                bar.update(min(update.histories, bar.total or math.inf) - bar.n)

        yield show


def keep_ram(last: list[api.RamResponse], update: api.RamResponse) -> None:
    """Keeps in `last` the newest of each output, with the warnings that came before it."""
    if last and not last[-1].final:
        update.warnings.extend(last.pop().warnings)
    last.append(update)


def last_bounds(replies: Iterable[api.BoundsResponse]) -> list[api.BoundsResponse]:
    """One for each output, with the warnings that came before it."""
    last: list[api.BoundsResponse] = []
    for reply in replies:
        if last and last[-1].HasField("guaranteed") and not last[-1].final:
            reply.warnings.extend(last.pop().warnings)
        last.append(reply)
    return last


def rankings(replies: Iterable[api.ImportanceResponse]) -> list[api.ImportanceResponse]:
    """Each output's final ranking, whole."""
    whole: list[api.ImportanceResponse] = []
    for reply in (it for it in replies if it.estimate.final):
        if reply.offset == 0:
            whole.append(reply)
        else:
            whole[-1].components.extend(reply.components)
    return whole


def curves(replies: Iterable[api.CurveResponse]) -> list[api.CurveResponse]:
    """Each output's points, with its summary."""
    whole = [api.CurveResponse()]
    for reply in replies:
        whole[-1].MergeFrom(reply)
        if reply.HasField("summary"):
            whole.append(api.CurveResponse())
    return whole[:-1]


class Resumption:
    """Where a watch is, and what it says and does when its engine is lost."""

    def __init__(self, request: api.WatchRequest) -> None:
        self.request, self.patience = request, 3 * request.heartbeat_seconds
        self._last: api.WatchResponse | None = None
        self._pause = _PAUSES[0]

    def take(self, update: api.WatchResponse) -> bool:
        """Whether it is more than a heartbeat."""
        self.request.after_revision, self.request.state_id = update.revision, update.state_id
        self._pause = _PAUSES[0]
        if update.cause != api.UPDATE_CAUSE_HEARTBEAT:
            self._last = update
        return update.cause != api.UPDATE_CAUSE_HEARTBEAT

    def lose(self, error: errors.Error) -> list[api.WatchResponse]:
        """The update that takes the last values back, once. An error that will not pass is raised."""
        is_passing = isinstance(error, errors.Unavailable | errors.Busy) or type(error) is errors.Error
        if not is_passing or not self.request.HasField("after_revision"):
            raise error
        last, self._last = self._last, None
        if last is None:
            return []
        whole, unknown = (
            api.Interval(low=0, high=1),
            dict.fromkeys(["unavailability", "availability", "variance"], math.nan),
        )
        notice = api.WatchResponse(
            revision=last.revision, state_id=last.state_id, model_id=last.model_id, time=last.time
        )
        notice.problem = f"the engine is lost: {error}"
        for it in last.outputs:
            blank = notice.outputs.add(
                output=it.output,
                label=it.label,
                kind=api.ESTIMATE_KIND_UNRELIABLE,
                interval=whole,
                availability_interval=whole,
                is_total=it.is_total,
                **unknown,
            )
            if it.is_total:
                # Unset, they would read as no risk at all.
                blank.frequency_per_year = blank.accumulated_probability = blank.allowed_hours = math.nan
        return [notice]

    def pause(self) -> float:
        """With jitter, so that a room full of watchers does not come back at once."""
        pause, self._pause = self._pause, min(2 * self._pause, _PAUSES[1])
        return pause * random.uniform(0.5, 1)
