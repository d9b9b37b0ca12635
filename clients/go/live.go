package ninefold

import (
	"context"
	"iter"

	"google.golang.org/protobuf/proto"

	"ninefold/client/api"
)

func condition(component string, state api.Condition) *api.Change {
	return &api.Change{Component: component, State: &api.Change_Condition{Condition: state}}
}

// Down is failed or out of service. It says nothing of a common cause.
func Down(component string) *api.Change { return condition(component, api.Condition_CONDITION_DOWN) }

// Failed is found failed, which makes a common cause likelier.
func Failed(component string) *api.Change {
	return condition(component, api.Condition_CONDITION_FAILED)
}

// InService is back on its law, with the age that it had.
func InService(component string) *api.Change {
	return condition(component, api.Condition_CONDITION_IN_SERVICE)
}

// Renewed is up, and its law restarts even if it is up already.
func Renewed(component string) *api.Change {
	return condition(component, api.Condition_CONDITION_RENEWED)
}

// Up is seen working, which restarts its law unless it is up already.
func Up(component string) *api.Change { return condition(component, api.Condition_CONDITION_UP) }

// Nominal is as the model has it.
func Nominal(component string) *api.Change {
	return condition(component, api.Condition_CONDITION_NOMINAL)
}

// At is failed with this probability.
func At(component string, unavailability float64) *api.Change {
	return &api.Change{Component: component, State: &api.Change_Unavailability{Unavailability: unavailability}}
}

// Switched is the state of a house event, or whether a condition of the plant holds.
func Switched(event string, state bool) *api.Change {
	return &api.Change{Component: event, State: &api.Change_HouseEvent{HouseEvent: state}}
}

// PerYear is the frequency of an initiator, which may be above 1.
func PerYear(initiator string, frequency float64) *api.Change {
	return &api.Change{Component: initiator, State: &api.Change_FrequencyPerYear{FrequencyPerYear: frequency}}
}

// InPhase is the phase that an alignment is in.
func InPhase(alignment, phase string) *api.Change {
	return &api.Change{Component: alignment, State: &api.Change_Phase{Phase: phase}}
}

// Changes is one batch.
type Changes []*api.Change

// Set applies a batch to the live state, whole or not at all.
func (m *Model) Set(ctx context.Context, changes Changes, options ...Option) (*api.ApplyChangesResponse, error) {
	return unary(ctx, m.client.live.ApplyChanges, &api.ApplyChangesRequest{Name: m.Name, Changes: changes}, options)
}

// SetEach sends batches over one stream, and gives the answer to each. It draws them on another goroutine.
func (m *Model) SetEach(ctx context.Context, batches iter.Seq[*api.ApplyChangesRequest]) iter.Seq2[*api.StreamChangesResponse, error] {
	return func(yield func(*api.StreamChangesResponse, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		both, err := m.client.live.StreamChanges(ctx)
		if err != nil {
			yield(nil, typed(err))
			return
		}
		// The cause of a failure to send comes from receiving.
		go func() {
			defer both.CloseSend()
			for batch := range batches {
				named := proto.CloneOf(batch)
				named.Name = m.Name
				if both.Send(&api.StreamChangesRequest{Batch: named}) != nil {
					return
				}
			}
		}()
		drain(both.Recv, yield)
	}
}

// State lists the components with their states.
func (m *Model) State(ctx context.Context, options ...Option) iter.Seq2[*api.ComponentState, error] {
	return paged(func(token string) (*api.GetStateResponse, error) {
		return unary(ctx, m.client.live.GetState, &api.GetStateRequest{Name: m.Name, PageToken: token}, options)
	}, (*api.GetStateResponse).GetComponents)
}

// WhatIf evaluates changes without applying them.
func (m *Model) WhatIf(ctx context.Context, changes Changes, options ...Option) (*api.WhatIfResponse, error) {
	return unary(ctx, m.client.live.WhatIf, &api.WhatIfRequest{Name: m.Name, Changes: changes}, options)
}

// Forecast gives the coming hours, with planned outages.
func (m *Model) Forecast(ctx context.Context, hours float64, outages []*api.Outage, options ...Option) (*api.ForecastResponse, error) {
	return unary(ctx, m.client.live.Forecast, &api.ForecastRequest{Name: m.Name, Hours: &hours, Outages: outages}, options)
}

// History lists past changes and values.
func (m *Model) History(ctx context.Context, options ...Option) iter.Seq2[*api.HistoryEntry, error] {
	return paged(func(token string) (*api.GetHistoryResponse, error) {
		return unary(ctx, m.client.live.GetHistory, &api.GetHistoryRequest{Name: m.Name, PageToken: token}, options)
	}, (*api.GetHistoryResponse).GetEntries)
}

// HistoryBy gives what each total came to in each day, week or year, in UTC.
func (m *Model) HistoryBy(ctx context.Context, by api.CalendarPeriod, options ...Option) ([]*api.PeriodRisk, error) {
	reply, err := unary(ctx, m.client.live.GetHistory, &api.GetHistoryRequest{Name: m.Name, By: by}, options)
	return reply.GetPeriods(), err
}
