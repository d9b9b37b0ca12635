package ninefold

import (
	"context"
	"fmt"
	"iter"

	"ninefold/client/api"
)

// Model is a model in an engine.
type Model struct {
	client *Client
	isLive bool
	// Name is its name or its id. It is empty for an inline model.
	Name string
	// Choice stands for it in a request.
	Choice *api.ModelChoice
	// Warnings are from its loading.
	Warnings []*api.Diagnostic
	// DroppedStates are the live states that its loading found no place for.
	DroppedStates []*api.Change
}

// Info describes a loaded model.
func (m *Model) Info(ctx context.Context) (*api.GetModelResponse, error) {
	return unary(ctx, m.client.engine.GetModel, &api.GetModelRequest{Model: m.Name}, nil)
}

// Delete forgets its name, or by an id the model itself.
func (m *Model) Delete(ctx context.Context) error {
	_, err := unary(ctx, m.client.engine.DeleteModel, &api.DeleteModelRequest{Model: m.Name}, nil)
	return err
}

// Estimates streams an estimate as it tightens.
func (m *Model) Estimates(ctx context.Context, options ...Option) iter.Seq2[*api.EstimateResponse, error] {
	return stream(ctx, m.client.engine.Estimate, &api.EstimateRequest{Model: m.Choice}, options)
}

// Estimate waits for the final result. A model with several outputs needs the option Outputs.
func (m *Model) Estimate(ctx context.Context, options ...Option) (*api.Estimate, error) {
	for update, err := range m.Estimates(ctx, options...) {
		if err != nil {
			return nil, err
		}
		if len(update.Estimates) != 1 {
			return nil, fmt.Errorf("there are %d outputs; name one, or use Estimates", len(update.Estimates))
		}
		if update.Estimates[0].Final {
			return update.Estimates[0], nil
		}
	}
	return nil, fmt.Errorf("the estimate ended with no final result")
}

// Plan says how Estimate would answer each module, why, and at what cost.
func (m *Model) Plan(ctx context.Context, options ...Option) (*api.ExplainPlanResponse, error) {
	question, err := with(&api.EstimateRequest{Model: m.Choice}, options)
	if err != nil {
		return nil, err
	}
	return unary(ctx, m.client.engine.ExplainPlan, &api.ExplainPlanRequest{Question: question}, nil)
}

// Compare runs each method in turn.
func (m *Model) Compare(ctx context.Context, options ...Option) iter.Seq2[*api.CompareResponse, error] {
	return stream(ctx, m.client.engine.Compare, &api.CompareRequest{Question: &api.EstimateRequest{Model: m.Choice}}, options)
}

// MinimalSets counts and lists the minimal cuts or paths.
func (m *Model) MinimalSets(ctx context.Context, options ...Option) iter.Seq2[*api.MinimalSetsResponse, error] {
	return stream(ctx, m.client.engine.MinimalSets, &api.MinimalSetsRequest{Model: m.Choice}, options)
}

// Bounds gives the guaranteed bounds and the classical ones. With Gap, it streams ever tighter guaranteed ones.
func (m *Model) Bounds(ctx context.Context, options ...Option) iter.Seq2[*api.BoundsResponse, error] {
	return stream(ctx, m.client.engine.Bounds, &api.BoundsRequest{Model: m.Choice}, options)
}

// Importance ranks the components.
func (m *Model) Importance(ctx context.Context, options ...Option) iter.Seq2[*api.ImportanceResponse, error] {
	return stream(ctx, m.client.engine.Importance, &api.ImportanceRequest{Model: m.Choice}, options)
}

// Curve follows unavailability over time.
func (m *Model) Curve(ctx context.Context, options ...Option) iter.Seq2[*api.CurveResponse, error] {
	return stream(ctx, m.client.engine.Curve, &api.CurveRequest{Model: m.Choice}, options)
}

// Assess streams confidence limits from test data.
func (m *Model) Assess(ctx context.Context, options ...Option) iter.Seq2[*api.AssessResponse, error] {
	return stream(ctx, m.client.engine.Assess, &api.AssessRequest{Model: m.Choice}, options)
}

// Ram streams how often a repairable system stops, for how long, and why. A figure that is left out is nil.
func (m *Model) Ram(ctx context.Context, options ...Option) iter.Seq2[*api.RamResponse, error] {
	return stream(ctx, m.client.engine.Ram, &api.RamRequest{Model: m.Choice}, options)
}

// Capacity streams what a multi-state system delivers.
func (m *Model) Capacity(ctx context.Context, options ...Option) iter.Seq2[*api.CapacityResponse, error] {
	return stream(ctx, m.client.engine.Capacity, &api.CapacityRequest{Model: m.Choice}, options)
}

// Risk gives a plant's totals per year, with changes to its nominal state. The live state plays no part.
func (m *Model) Risk(ctx context.Context, changes Changes, options ...Option) (*api.RiskResponse, error) {
	return unary(ctx, m.client.engine.Risk, &api.RiskRequest{Model: m.Choice, Changes: changes}, options)
}
