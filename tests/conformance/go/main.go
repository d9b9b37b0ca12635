// The conformance scenario: ADDRESS AUTHORITY TOKEN LARGE_MODEL. test_conformance.py describes it.
package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	ninefold "ninefold/client"
	"ninefold/client/api"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func refusal[T any](_ T, err error) (failure *ninefold.Error) {
	if !errors.As(err, &failure) {
		panic(fmt.Sprint("the call was not refused: ", err))
	}
	return failure
}

func all[T any](replies iter.Seq2[T, error]) (list []T) {
	for reply, err := range replies {
		list = append(list, must(reply, err))
	}
	return list
}

func last[T any](replies iter.Seq2[T, error]) T {
	list := all(replies)
	return list[len(list)-1]
}

var number = map[bool]int{true: 1}

func main() {
	ctx, roots, say := context.Background(), x509.NewCertPool(), fmt.Println
	roots.AppendCertsFromPEM(must(os.ReadFile(os.Args[2])))
	dial := func(token string) *ninefold.Client {
		return must(ninefold.Dial(os.Args[1], ninefold.WithTLS(&tls.Config{RootCAs: roots}), ninefold.WithToken(token)))
	}
	file := func(path string) *api.ModelSource { return must(ninefold.Files(path)) }
	client, direct, seed := dial(os.Args[3]), ninefold.Method("direct"), ninefold.Seed(7)

	say("engine", must(client.Engine(ctx)).Limits.Models)
	say("token", refusal(dial("wrong").Engine(ctx)).Reason)
	wrong := refusal(client.Check(ctx, file("tests/conformance/wrong.toml")))
	say("mistake", wrong.Reason, wrong.Diagnostics[0].File, wrong.Diagnostics[0].Line)
	say("large", must(client.Inline(file(os.Args[4])).Estimate(ctx)).Unavailability)
	plant := must(client.Load(ctx, "plant", file("examples/cooling-plant.toml")))
	say("loaded", must(plant.Info(ctx)).Model.ComponentCount, len(all(client.Models(ctx))))
	sample := func() {
		it := must(plant.Estimate(ctx, direct, seed, ninefold.Trials(10_000_000)))
		say("estimate", it.Unavailability, it.Variance, it.Trials)
	}
	sample()
	explained := must(plant.Plan(ctx, ninefold.Method("sample"), ninefold.RelativeError(0.05))).Outputs[0]
	say("plan", explained.Method, explained.GetSamplingSeconds())
	for _, reply := range all(plant.Compare(ctx, ninefold.Methods("exact", "dagger"), seed)) {
		say("compare", reply.Method, reply.Estimates[0].Unavailability)
	}
	say("cuts", last(plant.MinimalSets(ctx)).GetCount())
	say("bounds", last(plant.Bounds(ctx)).Bounds[0].Unavailability)
	say("gap", last(plant.Bounds(ctx, ninefold.Gap(0.01), ninefold.TimeLimit(time.Minute))).Guaranteed.High)
	say("importance", last(plant.Importance(ctx)).Components[0].Birnbaum)
	say("curve", last(plant.Curve(ctx)).Summary.GetMeanUnavailability())
	say("assess", last(client.Inline(file("examples/test-campaign.toml")).Assess(ctx, seed)).Levels[7].Reliability)
	say("capacity", last(client.Inline(file("examples/pumping-station.toml")).Capacity(ctx)).GetAvailability())
	pair := last(client.Inline(file("tests/cases/standby-pair.toml")).Ram(ctx, ninefold.AtHours(500), ninefold.Method("simulate"), ninefold.Trials(20_000), seed))
	say("ram", pair.MeanUnavailability.Value, pair.Unreliability.High, pair.CrewLoads[0].Crew, pair.Histories)
	question := &api.EstimateRequest{Model: plant.Choice, Method: "direct", Seed: proto.Uint64(7), Stopping: &api.Stopping{Trials: proto.Uint64(10_000_000)}}
	plan := must(client.PlanRun(ctx, &api.RunQuestion{Question: &api.RunQuestion_Estimate{Estimate: question}})).GetPlan()
	shards := []*api.Shard{must(client.RunBlocks(ctx, plan, 0, plan.BlockCount)).Shard}
	say("shards", must(client.MergeShards(ctx, &api.MergeShardsRequest{Plan: plan, Shards: shards})).Result.GetEstimate().Estimates[0].Unavailability)

	brief, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
	defer cancel()
	say("deadline", number[errors.Is(refusal(plant.Estimate(brief, direct, ninefold.TimeLimit(10*time.Minute))), context.DeadlineExceeded)])
	for range plant.Estimates(ctx, direct, ninefold.TimeLimit(10*time.Minute)) {
		break
	}
	for must(client.Engine(ctx)).Load.Jobs > 0 {
		time.Sleep(10 * time.Millisecond)
	}
	say("cancelled")

	for range 2 {
		changes := ninefold.Changes{ninefold.Down("pump_a"), ninefold.Switched("diesel_in_maintenance", true)}
		applied := must(plant.Set(ctx, changes, ninefold.RequestID("one")))
		say("set", applied.Revision, number[applied.Duplicate])
	}
	say("conflict", refusal(plant.Set(ctx, ninefold.Changes{ninefold.Up("grid")}, ninefold.ExpectRevision(0))).Reason)
	replies := all(plant.SetEach(ctx, slices.Values([]*api.ApplyChangesRequest{
		{Changes: ninefold.Changes{ninefold.Down("nothing")}},
		{Changes: ninefold.Changes{ninefold.At("bus", 0.25), ninefold.Nominal("pump_a")}},
	})))
	say("streamed", replies[0].GetRefused().Reason)
	say("streamed", replies[1].GetApplied().Revision)
	say("state", len(all(plant.State(ctx, ninefold.With(&api.GetStateRequest{PageSize: 5})))))
	say("what-if", must(plant.WhatIf(ctx, ninefold.Changes{ninefold.Down("grid")})).Outputs[0].Unavailability)
	supposed := ninefold.Changes{ninefold.Failed("pump_a"), ninefold.Renewed("pump_b"), ninefold.InService("bus")}
	say("suppose", must(plant.WhatIf(ctx, supposed)).Outputs[0].Unavailability)
	say("forecast", must(plant.Forecast(ctx, 10, []*api.Outage{{Component: "grid", StartHours: 1, EndHours: 3}})).Outputs[0].ExpectedDowntimeHours)

	station := must(client.Load(ctx, "station", file("tests/conformance/station.toml")))
	configuration := ninefold.Changes{ninefold.PerYear("trip", 4), ninefold.Switched("storm", true), ninefold.InPhase("line_up", "a_only")}
	total := must(station.Risk(ctx, configuration)).Totals[0]
	say("risk", total.FrequencyPerYear, total.NominalFrequencyPerYear, total.Initiators[0].Initiator)
	ranking := last(station.Importance(ctx, ninefold.Outputs("damage")))
	say("total-importance", ranking.Total.FrequencyPerYear, len(ranking.Components))
	cut := last(station.MinimalSets(ctx, ninefold.Outputs("damage"))).Sets[0]
	say("total-cut", cut.Initiator, cut.GetFrequencyPerYear())
	must(station.Set(ctx, ninefold.Changes{ninefold.Switched("storm", true)}))
	tasks := ninefold.Tasks{ninefold.Task(ninefold.Down("pump_b"), 20, 40), ninefold.Task(ninefold.PerYear("trip", 3), 50, 60)}
	for _, reply := range []*api.ScheduleResponse{
		must(station.Schedule(ctx, tasks)),
		must(station.Schedule(ctx, nil, ninefold.Table("tests/conformance/work.csv"), ninefold.FromNominal())),
		must(client.Inline(file("tests/conformance/station.toml")).Schedule(ctx, tasks, ninefold.Origin(time.Now()))),
	} {
		say("schedule", len(reply.Tasks), reply.Profiles[0].Peak.FrequencyPerYear)
	}
	years := must(station.HistoryBy(ctx, api.CalendarPeriod_CALENDAR_PERIOD_YEAR))
	say("year", years[len(years)-1].Output, years[len(years)-1].StartTime.Seconds)
	must(0, station.Delete(ctx))

	seen, losses := uint64(0), 0
	for update, err := range plant.Watch(ctx, ninefold.Heartbeat(500*time.Millisecond)) {
		if must(update, err).Problem != "" {
			say("lost", update.Revision, update.Outputs[0].Unavailability)
			losses++
		} else if update.Revision > seen {
			seen = update.Revision
			say("update", seen, update.SkippedRevisions, update.Outputs[0].Unavailability)
		} else if losses == 2 {
			break
		}
	}
	sample()
	changes := 0
	for _, entry := range all(plant.History(ctx)) {
		changes += len(entry.Changes)
	}
	say("history", changes)
	must(0, plant.Delete(ctx))
	say("deleted", refusal(plant.Info(ctx)).Reason)
}
