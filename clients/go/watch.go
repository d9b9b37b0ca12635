package ninefold

import (
	"context"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"ninefold/client/api"
)

const (
	// The engine may have to solve the model first.
	firstPatience = time.Minute
	firstPause    = 100 * time.Millisecond
	longestPause  = 5 * time.Second
)

var errSilent = &Error{Code: codes.Unavailable, Message: "it has gone silent"}

// Watch gives a snapshot, and then every update.
//
// If the engine is lost, the next update has a Problem and NaN for every value. The watch then reconnects, and resumes
// from its revision. An error ends it.
func (m *Model) Watch(ctx context.Context, options ...Option) iter.Seq2[*api.WatchResponse, error] {
	return func(yield func(*api.WatchResponse, error) bool) {
		request, err := with(&api.WatchRequest{Name: m.Name, HeartbeatSeconds: proto.Float64(2)}, options)
		for pause := firstPause; err == nil; pause = min(2*pause, longestPause) {
			var last *api.WatchResponse
			var failure *Error
			if last, err = m.follow(ctx, request, yield); err == nil {
				return
			}
			if ctx.Err() != nil || request.AfterRevision == nil || !errors.As(err, &failure) || !failure.Temporary() {
				break
			}
			if last != nil {
				if pause = firstPause; !yield(withdrawn(last, err), nil) {
					return
				}
			}
			// With jitter, so that a room full of watchers does not come back at once.
			select {
			case <-ctx.Done():
			case <-time.After(pause/2 + rand.N(pause/2)):
			}
			err = ctx.Err()
		}
		yield(nil, err)
	}
}

// One connection. It gives the last update, and no error if the caller has had enough.
func (m *Model) follow(ctx context.Context, request *api.WatchRequest, yield func(*api.WatchResponse, error) bool) (last *api.WatchResponse, _ error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	alarm := time.AfterFunc(firstPatience, func() { cancel(errSilent) })
	defer alarm.Stop()
	for update, err := range stream(ctx, m.client.live.Watch, proto.CloneOf(request), nil) {
		if context.Cause(ctx) == errSilent {
			break
		}
		if err != nil {
			return last, err
		}
		alarm.Stop()
		request.AfterRevision, request.StateId = proto.Uint64(update.Revision), update.StateId
		if update.Cause != api.UpdateCause_UPDATE_CAUSE_HEARTBEAT {
			if last = update; !yield(update, nil) {
				return last, nil
			}
		}
		alarm.Reset(time.Duration(3 * request.GetHeartbeatSeconds() * float64(time.Second)))
	}
	return last, errSilent
}

func withdrawn(last *api.WatchResponse, cause error) *api.WatchResponse {
	notice := &api.WatchResponse{Revision: last.Revision, StateId: last.StateId, ModelId: last.ModelId, Time: last.Time}
	notice.Problem = "the engine is lost: " + cause.Error()
	for _, output := range last.Outputs {
		blank := &api.LiveOutput{
			Output: output.Output, Label: output.Label, Kind: api.EstimateKind_ESTIMATE_KIND_UNRELIABLE,
			Unavailability: math.NaN(), Availability: math.NaN(), Variance: math.NaN(),
			Interval: &api.Interval{High: 1}, AvailabilityInterval: &api.Interval{High: 1}, IsTotal: output.IsTotal,
		}
		if output.IsTotal {
			// Unset, their getters would read as no risk at all.
			blank.FrequencyPerYear = proto.Float64(math.NaN())
			blank.AccumulatedProbability, blank.AllowedHours = proto.Float64(math.NaN()), proto.Float64(math.NaN())
		}
		notice.Outputs = append(notice.Outputs, blank)
	}
	return notice
}
