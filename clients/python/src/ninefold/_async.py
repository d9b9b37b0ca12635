"""The asyncio client. Each method is that of the blocking client, which documents it."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Iterable, Mapping, Sequence
from contextlib import aclosing
from typing import Any, Self, Unpack

import grpc
from google.protobuf.message import Message

from ninefold import _requests as options
from ninefold import _streams, api
from ninefold._connection import Connection, Credentials
from ninefold._requests import Calendar, Source, Tasks, build, only
from ninefold._states import Changes
from ninefold.errors import Error, Unavailable, _typed


async def _all(replies: AsyncIterable[Any]) -> list[Any]:
    return [it async for it in replies]


class AsyncClient:
    def __init__(
        self,
        address: str = "127.0.0.1:9999",
        *,
        timeout: float | None = None,
        **credentials: Unpack[Credentials],
    ) -> None:
        self._connection = Connection(grpc.aio, address, timeout, **credentials)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._connection.channel.close()

    async def _unary(self, request: Message, given: Mapping[str, Any]) -> Any:
        try:
            return await self._connection.start(
                type(request), request, given.get("timeout", self._connection.timeout)
            )
        except grpc.RpcError as failure:
            raise _typed(failure) from None

    async def _stream(
        self, kind: type, request: Any, timeout: float | None, patience: float | None = None
    ) -> AsyncGenerator[Any, None]:
        call, allowed = self._connection.start(kind, request, timeout), patience and _streams.FIRST_PATIENCE
        try:
            while (reply := await asyncio.wait_for(call.read(), allowed)) is not grpc.aio.EOF:
                allowed = patience
                yield reply
        except TimeoutError:
            raise Unavailable("it has gone silent", "UNAVAILABLE") from None
        except grpc.RpcError as failure:
            raise _typed(failure) from None
        finally:
            call.cancel()

    async def engine(self, **call: Unpack[options.Call]) -> api.GetEngineResponse:
        reply: api.GetEngineResponse = await self._unary(api.GetEngineRequest(), call)
        return reply

    async def load(
        self, *sources: Source, name: str = "", **supplements: Unpack[options.Supplements]
    ) -> "AsyncModel":
        reply = await self._unary(
            api.LoadModelRequest(source=options.source(sources, supplements), name=name), {}
        )
        model = AsyncModel(self, api.ModelChoice(loaded=name or reply.model.id), reply.warnings)
        model.dropped_states += reply.dropped_states
        model._is_live = bool(name)
        return model

    def inline(self, *sources: Source, **supplements: Unpack[options.Supplements]) -> "AsyncModel":
        return AsyncModel(self, api.ModelChoice(source=options.source(sources, supplements)))

    async def check(
        self, *sources: Source, **supplements: Unpack[options.Supplements]
    ) -> api.CheckModelResponse:
        reply: api.CheckModelResponse = await self._unary(
            api.CheckModelRequest(source=options.source(sources, supplements)), {}
        )
        return reply

    def model(self, name: str) -> "AsyncModel":
        return AsyncModel(self, api.ModelChoice(loaded=name))

    async def models(self, **call: Unpack[options.Call]) -> AsyncIterator[api.ModelInfo]:
        async for page in self._pages(api.ListModelsRequest(), call):
            for model in page.models:
                yield model

    async def _pages(self, request: Any, call: Mapping[str, Any]) -> AsyncIterator[Any]:
        while True:
            page = await self._unary(request, call)
            yield page
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def plan_run(self, question: api.RunQuestion, **call: Unpack[options.Call]) -> api.PlanRunResponse:
        reply: api.PlanRunResponse = await self._unary(api.PlanRunRequest(question=question), call)
        return reply

    async def run_blocks(
        self, plan: api.Plan, first: int, count: int, **call: Unpack[options.Call]
    ) -> api.RunBlocksResponse:
        reply: api.RunBlocksResponse = await self._unary(
            api.RunBlocksRequest(plan=plan, first_block=first, block_count=count), call
        )
        return reply

    async def merge_shards(
        self, request: api.MergeShardsRequest, **call: Unpack[options.Call]
    ) -> api.MergeShardsResponse:
        reply: api.MergeShardsResponse = await self._unary(request, call)
        return reply


class AsyncModel:
    def __init__(
        self, client: AsyncClient, choice: api.ModelChoice, warnings: Iterable[api.Diagnostic] = ()
    ) -> None:
        self.client, self.choice, self.name, self.warnings = client, choice, choice.loaded, list(warnings)
        self.dropped_states: list[api.Change] = []
        self._is_live = bool(choice.loaded)

    def _ask(self, request: Message, given: Mapping[str, Any]) -> AsyncGenerator[Any, None]:
        return self.client._stream(
            type(request), request, given.get("timeout", self.client._connection.timeout)
        )

    async def info(self, **call: Unpack[options.Call]) -> api.ModelInfo:
        request = (
            api.GetModelRequest(model=self.name)
            if self.name
            else api.CheckModelRequest(source=self.choice.source)
        )
        info: api.ModelInfo = (await self.client._unary(request, call)).model
        return info

    async def delete(self, **call: Unpack[options.Call]) -> None:
        await self.client._unary(api.DeleteModelRequest(model=self.name), call)

    def estimate_updates(
        self, **given: Unpack[options.Estimating]
    ) -> AsyncGenerator[api.EstimateResponse, None]:
        return self._ask(build(api.EstimateRequest, given, model=self.choice), given)

    async def estimate_all(
        self, *, progress: bool = False, **given: Unpack[options.Estimating]
    ) -> list[api.Estimate]:
        with _streams.progress_bar(progress, given) as show:
            async for update in self.estimate_updates(**given):
                show(update.estimates)
        return list(update.estimates)

    async def estimate(self, *, progress: bool = False, **given: Unpack[options.Estimating]) -> api.Estimate:
        return only(await self.estimate_all(progress=progress, **given))

    async def plan(self, **given: Unpack[options.Estimating]) -> api.ExplainPlanResponse:
        question = build(api.EstimateRequest, given, model=self.choice)
        reply: api.ExplainPlanResponse = await self.client._unary(
            api.ExplainPlanRequest(question=question), given
        )
        return reply

    def compare(
        self, methods: Sequence[str] = (), **given: Unpack[options.Estimating]
    ) -> AsyncGenerator[api.CompareResponse, None]:
        return self._ask(
            api.CompareRequest(
                question=build(api.EstimateRequest, given, model=self.choice), methods=methods
            ),
            given,
        )

    def minimal_sets(self, **given: Unpack[options.Listing]) -> AsyncGenerator[api.MinimalSetsResponse, None]:
        return self._ask(build(api.MinimalSetsRequest, given, model=self.choice), given)

    def bounds_updates(self, **given: Unpack[options.Bounding]) -> AsyncGenerator[api.BoundsResponse, None]:
        """With a `gap`, ever tighter bounds for one output after another."""
        return self._ask(build(api.BoundsRequest, given, model=self.choice), given)

    async def bounds(self, **given: Unpack[options.Bounding]) -> list[api.BoundsResponse]:
        return _streams.last_bounds(await _all(self.bounds_updates(**given)))

    async def importance(self, **given: Unpack[options.Ranking]) -> api.ImportanceResponse:
        return only(
            _streams.rankings(
                await _all(self._ask(build(api.ImportanceRequest, given, model=self.choice), given))
            )
        )

    async def curve(self, **given: Unpack[options.Curving]) -> api.CurveResponse:
        return only(
            _streams.curves(await _all(self._ask(build(api.CurveRequest, given, model=self.choice), given)))
        )

    def assess_updates(self, **given: Unpack[options.Assessing]) -> AsyncGenerator[api.AssessResponse, None]:
        return self._ask(build(api.AssessRequest, given, model=self.choice), given)

    async def assess(
        self, *, progress: bool = False, **given: Unpack[options.Assessing]
    ) -> api.AssessResponse:
        finals = []
        with _streams.progress_bar(progress, given) as show:
            async for update in self.assess_updates(**given):
                show([update.mean])
                finals += [update] if update.final else []
        return only(finals)

    def ram_updates(self, **given: Unpack[options.Repairing]) -> AsyncGenerator[api.RamResponse, None]:
        return self._ask(build(api.RamRequest, given, model=self.choice), given)

    async def ram(self, *, progress: bool = False, **given: Unpack[options.Repairing]) -> api.RamResponse:
        last: list[api.RamResponse] = []
        with _streams.history_bar(progress, given) as show:
            async for update in self.ram_updates(**given):
                show(update)
                _streams.keep_ram(last, update)
        return only(last)

    def capacity_updates(
        self, **given: Unpack[options.Supplying]
    ) -> AsyncGenerator[api.CapacityResponse, None]:
        return self._ask(build(api.CapacityRequest, given, model=self.choice), given)

    async def capacity(self, **given: Unpack[options.Supplying]) -> api.CapacityResponse:
        return only([it async for it in self.capacity_updates(**given) if it.final])

    async def risk(self, changes: Changes = (), **given: Unpack[options.Totalling]) -> api.RiskResponse:
        reply: api.RiskResponse = await self.client._unary(
            build(api.RiskRequest, given, model=self.choice, changes=changes), given
        )
        return reply

    async def set(self, changes: Changes, **given: Unpack[options.Batch]) -> api.ApplyChangesResponse:
        reply: api.ApplyChangesResponse = await self.client._unary(
            build(api.ApplyChangesRequest, given, name=self.name, changes=changes), given
        )
        return reply

    def set_each(
        self, batches: AsyncIterable[Changes | api.ApplyChangesRequest]
    ) -> AsyncGenerator[api.StreamChangesResponse, None]:
        requests = (options.streamed(self.name, batch) async for batch in batches)
        return self.client._stream(api.StreamChangesRequest, requests, None)

    async def watch(
        self,
        *,
        outputs: Sequence[str] = (),
        after_revision: int | None = None,
        state_id: str = "",
        heartbeat_seconds: float = _streams.HEARTBEAT,
    ) -> AsyncGenerator[api.WatchResponse, None]:
        fields = {
            "outputs": outputs,
            "after_revision": after_revision,
            "state_id": state_id,
            "heartbeat_seconds": heartbeat_seconds,
        }
        place = _streams.Resumption(build(api.WatchRequest, fields, name=self.name))
        while True:
            try:
                async with aclosing(
                    self.client._stream(api.WatchRequest, place.request, None, place.patience)
                ) as updates:
                    async for update in updates:
                        if place.take(update):
                            yield update
            except Error as error:
                for notice in place.lose(error):
                    yield notice
            await asyncio.sleep(place.pause())

    async def state(
        self, *, search: str = "", changed_only: bool = False, **call: Unpack[options.Call]
    ) -> api.GetStateResponse:
        whole = api.GetStateResponse()
        async for page in self.client._pages(
            api.GetStateRequest(name=self.name, search=search, changed_only=changed_only), call
        ):
            whole.MergeFrom(page)
        whole.next_page_token = ""
        return whole

    async def what_if(self, changes: Changes, **given: Unpack[options.Outputs]) -> api.WhatIfResponse:
        reply: api.WhatIfResponse = await self.client._unary(
            build(api.WhatIfRequest, given, name=self.name, changes=changes), given
        )
        return reply

    async def forecast(self, **given: Unpack[options.Forecasting]) -> api.ForecastResponse:
        reply: api.ForecastResponse = await self.client._unary(
            build(api.ForecastRequest, given, name=self.name), given
        )
        return reply

    async def schedule(
        self, tasks: Tasks, *, from_nominal: bool = False, **given: Unpack[options.Scheduling]
    ) -> api.ScheduleResponse:
        request = options.schedule(self.choice, self._is_live and not from_nominal, tasks, given)
        reply: api.ScheduleResponse = await self.client._unary(request, given)
        return reply

    async def history(self, **given: Unpack[options.Recalling]) -> AsyncIterator[api.HistoryEntry]:
        async for page in self.client._pages(build(api.GetHistoryRequest, given, name=self.name), given):
            for entry in page.entries:
                yield entry

    async def history_by(self, by: Calendar, **given: Unpack[options.Dates]) -> list[api.PeriodRisk]:
        reply = await self.client._unary(build(api.GetHistoryRequest, given, name=self.name, by=by), given)
        return list(reply.periods)
