"""The blocking client."""

import threading
import time
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, Self, Unpack

import grpc
from google.protobuf.message import Message

from ninefold import _requests as options
from ninefold import _streams, api
from ninefold._connection import Connection, Credentials
from ninefold._requests import Calendar, Source, Tasks, build, only
from ninefold._states import Changes
from ninefold.errors import Error, Unavailable, _typed


class Client:
    """An engine at `address`.

    `timeout` is the deadline, in seconds, of each call but a watch or a stream of changes.

    A stream is a generator. Closing it, or dropping it, cancels its work.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:9999",
        *,
        timeout: float | None = None,
        **credentials: Unpack[Credentials],
    ) -> None:
        self._connection = Connection(grpc, address, timeout, **credentials)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.channel.close()

    def _unary(self, request: Message, given: Mapping[str, Any]) -> Any:
        try:
            return self._connection.start(
                type(request), request, given.get("timeout", self._connection.timeout)
            )
        except grpc.RpcError as failure:
            error = _typed(failure)
        # Out here it holds no call, so it can be pickled.
        raise error

    def _stream(
        self, kind: type, request: Any, timeout: float | None, patience: float | None = None
    ) -> Generator[Any, None, None]:
        """With `patience`, a silence of so many seconds counts as a lost engine."""
        call, allowed = self._connection.start(kind, request, timeout), patience and _streams.FIRST_PATIENCE
        try:
            while True:
                alarm = threading.Timer(allowed or 0, call.cancel)
                if allowed:
                    alarm.daemon = True
                    alarm.start()
                try:
                    reply, allowed = next(call), patience
                finally:
                    alarm.cancel()
                yield reply
        except StopIteration:
            return
        except grpc.RpcError as failure:
            is_silent = call.cancelled() and patience
            error = Unavailable("it has gone silent", "UNAVAILABLE") if is_silent else _typed(failure)
        finally:
            call.cancel()
        raise error

    def engine(self, **call: Unpack[options.Call]) -> api.GetEngineResponse:
        reply: api.GetEngineResponse = self._unary(api.GetEngineRequest(), call)
        return reply

    def load(self, *sources: Source, name: str = "", **supplements: Unpack[options.Supplements]) -> "Model":
        """Has the engine keep a model. It has a live state only if it has a name."""
        reply = self._unary(api.LoadModelRequest(source=options.source(sources, supplements), name=name), {})
        model = Model(self, api.ModelChoice(loaded=name or reply.model.id), reply.warnings)
        model.dropped_states += reply.dropped_states
        model._is_live = bool(name)
        return model

    def inline(self, *sources: Source, **supplements: Unpack[options.Supplements]) -> "Model":
        """A model that travels with each question, so that any replica can answer and none keeps it."""
        return Model(self, api.ModelChoice(source=options.source(sources, supplements)))

    def check(self, *sources: Source, **supplements: Unpack[options.Supplements]) -> api.CheckModelResponse:
        reply: api.CheckModelResponse = self._unary(
            api.CheckModelRequest(source=options.source(sources, supplements)), {}
        )
        return reply

    def model(self, name: str) -> "Model":
        """One that is loaded already, by its name or its id."""
        return Model(self, api.ModelChoice(loaded=name))

    def models(self, **call: Unpack[options.Call]) -> Iterator[api.ModelInfo]:
        for page in self._pages(api.ListModelsRequest(), call):
            yield from page.models

    def _pages(self, request: Any, call: Mapping[str, Any]) -> Iterator[Any]:
        while True:
            page = self._unary(request, call)
            yield page
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def plan_run(self, question: api.RunQuestion, **call: Unpack[options.Call]) -> api.PlanRunResponse:
        reply: api.PlanRunResponse = self._unary(api.PlanRunRequest(question=question), call)
        return reply

    def run_blocks(
        self, plan: api.Plan, first: int, count: int, **call: Unpack[options.Call]
    ) -> api.RunBlocksResponse:
        reply: api.RunBlocksResponse = self._unary(
            api.RunBlocksRequest(plan=plan, first_block=first, block_count=count), call
        )
        return reply

    def merge_shards(
        self, request: api.MergeShardsRequest, **call: Unpack[options.Call]
    ) -> api.MergeShardsResponse:
        reply: api.MergeShardsResponse = self._unary(request, call)
        return reply


class Model:
    """A model in an engine. A method that gives one result needs `output=` if the model has several."""

    def __init__(
        self, client: Client, choice: api.ModelChoice, warnings: Iterable[api.Diagnostic] = ()
    ) -> None:
        self.client, self.choice, self.name, self.warnings = client, choice, choice.loaded, list(warnings)
        self.dropped_states: list[api.Change] = []
        self._is_live = bool(choice.loaded)

    def _ask(self, request: Message, given: Mapping[str, Any]) -> Generator[Any, None, None]:
        return self.client._stream(
            type(request), request, given.get("timeout", self.client._connection.timeout)
        )

    def info(self, **call: Unpack[options.Call]) -> api.ModelInfo:
        request = (
            api.GetModelRequest(model=self.name)
            if self.name
            else api.CheckModelRequest(source=self.choice.source)
        )
        info: api.ModelInfo = self.client._unary(request, call).model
        return info

    def delete(self, **call: Unpack[options.Call]) -> None:
        self.client._unary(api.DeleteModelRequest(model=self.name), call)

    def estimate_updates(
        self, **given: Unpack[options.Estimating]
    ) -> Generator[api.EstimateResponse, None, None]:
        return self._ask(build(api.EstimateRequest, given, model=self.choice), given)

    def estimate_all(
        self, *, progress: bool = False, **given: Unpack[options.Estimating]
    ) -> list[api.Estimate]:
        with _streams.progress_bar(progress, given) as show:
            for update in self.estimate_updates(**given):
                show(update.estimates)
        return list(update.estimates)

    def estimate(self, *, progress: bool = False, **given: Unpack[options.Estimating]) -> api.Estimate:
        return only(self.estimate_all(progress=progress, **given))

    def plan(self, **given: Unpack[options.Estimating]) -> api.ExplainPlanResponse:
        """How `estimate` would answer each module, why, and at what cost."""
        question = build(api.EstimateRequest, given, model=self.choice)
        reply: api.ExplainPlanResponse = self.client._unary(api.ExplainPlanRequest(question=question), given)
        return reply

    def compare(
        self, methods: Sequence[str] = (), **given: Unpack[options.Estimating]
    ) -> Generator[api.CompareResponse, None, None]:
        return self._ask(
            api.CompareRequest(
                question=build(api.EstimateRequest, given, model=self.choice), methods=methods
            ),
            given,
        )

    def minimal_sets(
        self, **given: Unpack[options.Listing]
    ) -> Generator[api.MinimalSetsResponse, None, None]:
        return self._ask(build(api.MinimalSetsRequest, given, model=self.choice), given)

    def bounds_updates(self, **given: Unpack[options.Bounding]) -> Generator[api.BoundsResponse, None, None]:
        """With a `gap`, ever tighter bounds for one output after another."""
        return self._ask(build(api.BoundsRequest, given, model=self.choice), given)

    def bounds(self, **given: Unpack[options.Bounding]) -> list[api.BoundsResponse]:
        return _streams.last_bounds(self.bounds_updates(**given))

    def importance(self, **given: Unpack[options.Ranking]) -> api.ImportanceResponse:
        return only(
            _streams.rankings(self._ask(build(api.ImportanceRequest, given, model=self.choice), given))
        )

    def curve(self, **given: Unpack[options.Curving]) -> api.CurveResponse:
        return only(_streams.curves(self._ask(build(api.CurveRequest, given, model=self.choice), given)))

    def assess_updates(self, **given: Unpack[options.Assessing]) -> Generator[api.AssessResponse, None, None]:
        return self._ask(build(api.AssessRequest, given, model=self.choice), given)

    def assess(self, *, progress: bool = False, **given: Unpack[options.Assessing]) -> api.AssessResponse:
        finals = []
        with _streams.progress_bar(progress, given) as show:
            for update in self.assess_updates(**given):
                show([update.mean])
                finals += [update] if update.final else []
        return only(finals)

    def ram_updates(self, **given: Unpack[options.Repairing]) -> Generator[api.RamResponse, None, None]:
        return self._ask(build(api.RamRequest, given, model=self.choice), given)

    def ram(self, *, progress: bool = False, **given: Unpack[options.Repairing]) -> api.RamResponse:
        """A figure that is left out reads as zeros, so ask `HasField` first."""
        last: list[api.RamResponse] = []
        with _streams.history_bar(progress, given) as show:
            for update in self.ram_updates(**given):
                show(update)
                _streams.keep_ram(last, update)
        return only(last)

    def capacity_updates(
        self, **given: Unpack[options.Supplying]
    ) -> Generator[api.CapacityResponse, None, None]:
        """For a curve, those that are `final` are its points."""
        return self._ask(build(api.CapacityRequest, given, model=self.choice), given)

    def capacity(self, **given: Unpack[options.Supplying]) -> api.CapacityResponse:
        return only([it for it in self.capacity_updates(**given) if it.final])

    def risk(self, changes: Changes = (), **given: Unpack[options.Totalling]) -> api.RiskResponse:
        """A plant's totals per year, with `changes` to its nominal state. The live state plays no part."""
        reply: api.RiskResponse = self.client._unary(
            build(api.RiskRequest, given, model=self.choice, changes=changes), given
        )
        return reply

    def set(self, changes: Changes, **given: Unpack[options.Batch]) -> api.ApplyChangesResponse:
        """Applies a batch to the live state. With a `request_id`, it is safe to repeat after an error."""
        reply: api.ApplyChangesResponse = self.client._unary(
            build(api.ApplyChangesRequest, given, name=self.name, changes=changes), given
        )
        return reply

    def set_each(
        self, batches: Iterable[Changes | api.ApplyChangesRequest]
    ) -> Generator[api.StreamChangesResponse, None, None]:
        """Sends batches over one stream, and gives the answer to each."""
        requests = (options.streamed(self.name, batch) for batch in batches)
        return self.client._stream(api.StreamChangesRequest, requests, None)

    def watch(
        self,
        *,
        outputs: Sequence[str] = (),
        after_revision: int | None = None,
        state_id: str = "",
        heartbeat_seconds: float = _streams.HEARTBEAT,
    ) -> Generator[api.WatchResponse, None, None]:
        """A snapshot, and then every update.

        If the engine is lost, the next update has a `problem` and NaN for every value. The watch then
        reconnects, and resumes from its revision.
        """
        fields = {
            "outputs": outputs,
            "after_revision": after_revision,
            "state_id": state_id,
            "heartbeat_seconds": heartbeat_seconds,
        }
        place = _streams.Resumption(build(api.WatchRequest, fields, name=self.name))
        while True:
            try:
                with closing(
                    self.client._stream(api.WatchRequest, place.request, None, place.patience)
                ) as updates:
                    yield from filter(place.take, updates)
            except Error as error:
                yield from place.lose(error)
            time.sleep(place.pause())

    def state(
        self, *, search: str = "", changed_only: bool = False, **call: Unpack[options.Call]
    ) -> api.GetStateResponse:
        """With every page."""
        whole = api.GetStateResponse()
        for page in self.client._pages(
            api.GetStateRequest(name=self.name, search=search, changed_only=changed_only), call
        ):
            whole.MergeFrom(page)
        whole.next_page_token = ""
        return whole

    def what_if(self, changes: Changes, **given: Unpack[options.Outputs]) -> api.WhatIfResponse:
        reply: api.WhatIfResponse = self.client._unary(
            build(api.WhatIfRequest, given, name=self.name, changes=changes), given
        )
        return reply

    def forecast(self, **given: Unpack[options.Forecasting]) -> api.ForecastResponse:
        reply: api.ForecastResponse = self.client._unary(
            build(api.ForecastRequest, given, name=self.name), given
        )
        return reply

    def schedule(
        self, tasks: Tasks, *, from_nominal: bool = False, **given: Unpack[options.Scheduling]
    ) -> api.ScheduleResponse:
        """The risk profile of planned work. It changes nothing.

        It starts from the live state, or from nominal for a model that is inline or was loaded with no name.
        """
        request = options.schedule(self.choice, self._is_live and not from_nominal, tasks, given)
        reply: api.ScheduleResponse = self.client._unary(request, given)
        return reply

    def history(self, **given: Unpack[options.Recalling]) -> Iterator[api.HistoryEntry]:
        for page in self.client._pages(build(api.GetHistoryRequest, given, name=self.name), given):
            yield from page.entries

    def history_by(self, by: Calendar, **given: Unpack[options.Dates]) -> list[api.PeriodRisk]:
        """What each total came to in each day, week or year, in UTC."""
        reply = self.client._unary(build(api.GetHistoryRequest, given, name=self.name, by=by), given)
        return list(reply.periods)
