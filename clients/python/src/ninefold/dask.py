"""One run, or many scenarios, on a Dask cluster. It needs the extra `ninefold[dask]`.

Dask schedules and retries the tasks. The engines do all the statistics, so a result is the one that a single
engine gives for its seed.
"""

import threading
import time
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, Unpack

import distributed

from ninefold import _requests as options
from ninefold import api
from ninefold._connection import Credentials
from ninefold._local import LocalEngine
from ninefold._requests import Source, build, only
from ninefold._sync import Client, Model
from ninefold.errors import Busy, Error, Unavailable

T = TypeVar("T")

# Long enough to hide Dask's few milliseconds for each task, and short enough to stream.
_TASK_SECONDS = 0.5
_RETRIES = 5
_MERGE_BYTES = 32 << 20

# Each process's clients, by what they were made from, and how often it has moved on to another engine.
_lock = threading.Lock()
_clients: dict[str, Client] = {}
_moves: dict[str, int] = {}


@dataclass(frozen=True)
class _Engines:
    addresses: Sequence[str]
    flags: Sequence[str]
    credentials: Credentials = field(repr=False)

    def call(self, place: int, work: Callable[[Client], T]) -> T:
        """On this process's engine.

        If that is lost the error is raised, and the next call goes to another.
        """
        key = f"{self} {zlib.crc32(repr(self.credentials).encode())} {place}"
        with _lock:
            if key not in _clients and self.addresses:
                _clients[key] = Client(
                    self.addresses[(place + _moves.get(key, 0)) % len(self.addresses)], **self.credentials
                )
            elif key not in _clients:
                _clients[key] = LocalEngine(*self.flags)
            client = _clients[key]
        try:
            return work(client)
        except Error as error:
            with _lock:
                if _is_passing(error) and error.reason != "BUSY" and _clients.get(key) is client:
                    _moves[key] = _moves.get(key, 0) + 1
                    del _clients[key]
            time.sleep(0.2 if isinstance(error, Busy) else 0)
            raise


def _is_passing(error: Error) -> bool:
    return isinstance(error, Unavailable | Busy) or type(error) is Error


def _on_worker(engines: _Engines, places: Mapping[str, int], work: Callable[[Client], T]) -> T:
    address = distributed.get_worker().address
    return engines.call(places.get(address, zlib.crc32(address.encode())), work)


def _run_blocks(
    engines: _Engines, places: Mapping[str, int], plan: api.Plan, first: int, count: int
) -> list[api.RunBlocksResponse]:
    replies, end = [], first + count
    while first < end:
        work = partial(Client.run_blocks, plan=plan, first=first, count=end - first)
        replies.append(_on_worker(engines, places, work))
        first += replies[-1].shard.block_count
    return replies


def _estimate(
    engines: _Engines, places: Mapping[str, int], choice: api.ModelChoice, given: options.Estimating
) -> list[api.Estimate]:
    return _on_worker(engines, places, lambda it: Model(it, choice).estimate_all(**given))


class Cluster:
    """The workers of `dask`, each with an engine.

    With `engines`, the workers share those addresses out among them, and one whose engine is lost moves to
    the next. Otherwise each worker starts a private engine with `flags`. This process uses one too, to plan
    and to merge. `credentials` travel to the workers with the tasks.
    """

    def __init__(
        self,
        dask: distributed.Client,
        engines: Sequence[str] = (),
        *,
        flags: Sequence[str] = (),
        **credentials: Unpack[Credentials],
    ) -> None:
        self._dask: Any = dask
        self._engines = _Engines(tuple(engines), tuple(flags), credentials)

    def _here(self, work: Callable[[Client], T]) -> T:
        for _ in range(_RETRIES + len(self._engines.addresses)):
            try:
                return self._engines.call(0, work)
            except Error as error:
                if not _is_passing(error):
                    raise
        return self._engines.call(0, work)

    def _submit(self, task: Callable[..., Any], places: Mapping[str, int], *arguments: Any) -> Any:
        retries = _RETRIES + len(self._engines.addresses)
        return self._dask.submit(task, self._engines, places, *arguments, retries=retries, pure=False)

    def _places(self) -> tuple[dict[str, int], int]:
        """Each worker's place among the engines, and the workers' threads."""
        threads: dict[str, int] = self._dask.nthreads()
        return {address: place for place, address in enumerate(sorted(threads))}, max(
            1, sum(threads.values())
        )

    def run(self, question: api.RunQuestion) -> Generator[api.RunResult, None, None]:
        """The merged result as it grows, up to a final one."""
        started, planned = time.monotonic(), self._here(lambda it: it.plan_run(question))
        if planned.HasField("result"):
            yield planned.result
            return
        plan, (places, threads) = planned.plan, self._places()
        # As a task, so that the model reaches each worker once, and again if that worker is replaced.
        shared = self._dask.submit(api.Plan.FromString, plan.SerializeToString(), pure=False)
        waiting: deque[Any] = deque()
        request, first, size = api.MergeShardsRequest(plan=plan), 0, 16
        try:
            while True:
                while len(waiting) < 3 * threads and first < plan.block_count:
                    # The last tasks are smaller, so that the workers end together.
                    count = min(
                        size,
                        max((plan.block_count - first) // (2 * threads), size // 8, 1),
                        plan.block_count - first,
                    )
                    waiting.append(self._submit(_run_blocks, places, shared, first, count))
                    first += count
                replies = waiting.popleft().result()
                while waiting and waiting[0].done() and sum(it.ByteSize() for it in replies) < _MERGE_BYTES:
                    replies += waiting.popleft().result()
                pace = max(it.shard.block_count / max(it.elapsed_seconds, 1e-4) for it in replies)
                size = max(1, min(int(pace * _TASK_SECONDS), 64 * size))
                request.shards.extend(it.shard for it in replies)
                request.elapsed_seconds = time.monotonic() - started
                request.out_of_time = (
                    plan.HasField("max_seconds") and request.elapsed_seconds >= plan.max_seconds
                )
                merged = self._here(lambda it: it.merge_shards(request))
                yield merged.result
                if merged.result.final:
                    return
                request.total.CopyFrom(merged.total)
                del request.shards[:]
        finally:
            self._dask.cancel([*waiting, shared])

    def estimate_updates(
        self,
        *sources: Source,
        supplements: options.Supplements | None = None,
        **given: Unpack[options.Estimating],
    ) -> Iterator[api.EstimateResponse]:
        question = api.RunQuestion(
            estimate=build(api.EstimateRequest, given, model=_inline(sources, supplements))
        )
        return (it.estimate for it in self.run(question))

    def estimate(
        self,
        *sources: Source,
        supplements: options.Supplements | None = None,
        **given: Unpack[options.Estimating],
    ) -> api.Estimate:
        return only(
            deque(self.estimate_updates(*sources, supplements=supplements, **given), maxlen=1)[0].estimates
        )

    def assess_updates(
        self,
        *sources: Source,
        supplements: options.Supplements | None = None,
        **given: Unpack[options.Assessing],
    ) -> Iterator[api.AssessResponse]:
        question = api.RunQuestion(
            assess=build(api.AssessRequest, given, model=_inline(sources, supplements))
        )
        return (it.assess for it in self.run(question))

    def assess(
        self,
        *sources: Source,
        supplements: options.Supplements | None = None,
        **given: Unpack[options.Assessing],
    ) -> api.AssessResponse:
        return deque(self.assess_updates(*sources, supplements=supplements, **given), maxlen=1)[0]

    def ram_updates(
        self,
        *sources: Source,
        supplements: options.Supplements | None = None,
        **given: Unpack[options.Repairing],
    ) -> Iterator[api.RamResponse]:
        question = api.RunQuestion(ram=build(api.RamRequest, given, model=_inline(sources, supplements)))
        return (it.ram for it in self.run(question))

    def ram(
        self,
        *sources: Source,
        supplements: options.Supplements | None = None,
        **given: Unpack[options.Repairing],
    ) -> api.RamResponse:
        return deque(self.ram_updates(*sources, supplements=supplements, **given), maxlen=1)[0]

    def sweep(
        self,
        scenarios: Iterable[tuple[Sequence[Source], options.Estimating]],
        supplements: options.Supplements | None = None,
    ) -> Iterator[tuple[int, list[api.Estimate]]]:
        """Each scenario is a model's sources and an estimate's options.

        Each result comes when it is done, with its index.
        """
        places = self._places()[0]
        tasks = {
            self._submit(_estimate, places, _inline(sources, supplements), given): index
            for index, (sources, given) in enumerate(scenarios)
        }
        try:
            for task in distributed.as_completed(tasks):  # type: ignore[no-untyped-call]
                yield tasks[task], task.result()
        finally:
            self._dask.cancel(list(tasks))


def _inline(sources: Sequence[Source], supplements: options.Supplements | None) -> api.ModelChoice:
    return api.ModelChoice(source=options.source(sources, supplements or {}))
