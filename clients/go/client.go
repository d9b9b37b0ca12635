// Package ninefold is a client of the Ninefold engine. Results are the messages of package api.
//
// A stream is an iterator. Leaving its loop, or ending its context, cancels its work in the engine.
package ninefold

import (
	"cmp"
	"context"
	"crypto/tls"
	"io"
	"iter"
	"math"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"ninefold/client/api"
)

// Client is a connection to an engine. It is safe for concurrent use.
type Client struct {
	connection *grpc.ClientConn
	engine     api.EngineServiceClient
	live       api.LiveServiceClient
}

// DialOption is a setting of a connection.
type DialOption = grpc.DialOption

// WithTLS encrypts the connection. A config with certificates makes that mutual.
func WithTLS(config *tls.Config) DialOption {
	return grpc.WithTransportCredentials(credentials.NewTLS(config))
}

// WithToken sends a bearer token with every call.
func WithToken(token string) DialOption { return grpc.WithPerRPCCredentials(bearer(token)) }

type bearer string

func (token bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(token)}, nil
}

// An engine on loopback may have tokens and no TLS.
func (bearer) RequireTransportSecurity() bool { return false }

// Dial makes a client of the engine at HOST:PORT. It connects when it is first used.
func Dial(address string, options ...DialOption) (*Client, error) {
	pace := backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 2 * time.Second}
	usual := []DialOption{
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: pace, MinConnectTimeout: 5 * time.Second}),
	}
	connection, err := grpc.NewClient(address, append(usual, options...)...)
	if err != nil {
		return nil, err
	}
	return &Client{connection, api.NewEngineServiceClient(connection), api.NewLiveServiceClient(connection)}, nil
}

// Close ends the connection and its calls.
func (c *Client) Close() error { return c.connection.Close() }

// Engine describes the engine itself.
func (c *Client) Engine(ctx context.Context) (*api.GetEngineResponse, error) {
	return unary(ctx, c.engine.GetEngine, &api.GetEngineRequest{}, nil)
}

// Load has the engine keep a model. It has a live state only if its name is not empty.
func (c *Client) Load(ctx context.Context, name string, source *api.ModelSource) (*Model, error) {
	reply, err := unary(ctx, c.engine.LoadModel, &api.LoadModelRequest{Name: name, Source: source}, nil)
	if err != nil {
		return nil, err
	}
	model := c.Model(cmp.Or(name, reply.Model.Id))
	model.isLive = name != ""
	model.Warnings, model.DroppedStates = reply.Warnings, reply.DroppedStates
	return model, nil
}

// Check finds the mistakes in a model, and keeps nothing.
func (c *Client) Check(ctx context.Context, source *api.ModelSource) (*api.CheckModelResponse, error) {
	return unary(ctx, c.engine.CheckModel, &api.CheckModelRequest{Source: source}, nil)
}

// Model is one that is loaded already, by its name or its id.
func (c *Client) Model(name string) *Model {
	return &Model{client: c, isLive: true, Name: name, Choice: &api.ModelChoice{Choice: &api.ModelChoice_Loaded{Loaded: name}}}
}

// Inline is a model that travels with each question, so that any replica can answer and none keeps it.
func (c *Client) Inline(source *api.ModelSource) *Model {
	return &Model{client: c, Choice: &api.ModelChoice{Choice: &api.ModelChoice_Source{Source: source}}}
}

// Models lists the loaded models.
func (c *Client) Models(ctx context.Context) iter.Seq2[*api.ModelInfo, error] {
	return paged(func(token string) (*api.ListModelsResponse, error) {
		return unary(ctx, c.engine.ListModels, &api.ListModelsRequest{PageToken: token}, nil)
	}, (*api.ListModelsResponse).GetModels)
}

// PlanRun fixes how a question is sampled, so that many engines can share the work.
func (c *Client) PlanRun(ctx context.Context, question *api.RunQuestion) (*api.PlanRunResponse, error) {
	return unary(ctx, c.engine.PlanRun, &api.PlanRunRequest{Question: question}, nil)
}

// RunBlocks runs up to count of a plan's blocks.
func (c *Client) RunBlocks(ctx context.Context, plan *api.Plan, first, count uint64) (*api.RunBlocksResponse, error) {
	return unary(ctx, c.engine.RunBlocks, &api.RunBlocksRequest{Plan: plan, FirstBlock: first, BlockCount: count}, nil)
}

// MergeShards adds shards to a total.
func (c *Client) MergeShards(ctx context.Context, request *api.MergeShardsRequest) (*api.MergeShardsResponse, error) {
	return unary(ctx, c.engine.MergeShards, request, nil)
}

type method[Request, Reply any] func(context.Context, Request, ...grpc.CallOption) (Reply, error)

func unary[Request message, Reply any](ctx context.Context, call method[Request, *Reply], request Request, options []Option) (*Reply, error) {
	request, err := with(request, options)
	if err != nil {
		return nil, err
	}
	reply, err := call(ctx, request)
	return reply, typed(err)
}

func stream[Request message, Reply any](ctx context.Context, call method[Request, grpc.ServerStreamingClient[Reply]], request Request, options []Option) iter.Seq2[*Reply, error] {
	return func(yield func(*Reply, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		var replies grpc.ServerStreamingClient[Reply]
		request, err := with(request, options)
		if err == nil {
			replies, err = call(ctx, request)
		}
		if err != nil {
			yield(nil, typed(err))
			return
		}
		drain(replies.Recv, yield)
	}
}

func drain[Reply any](receive func() (*Reply, error), yield func(*Reply, error) bool) {
	for {
		reply, err := receive()
		if err == io.EOF || !yield(reply, typed(err)) || err != nil {
			return
		}
	}
}

func paged[Page interface{ GetNextPageToken() string }, Item any](page func(token string) (Page, error), items func(Page) []*Item) iter.Seq2[*Item, error] {
	return func(yield func(*Item, error) bool) {
		for token, isFirst := "", true; isFirst || token != ""; isFirst = false {
			reply, err := page(token)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, item := range items(reply) {
				if !yield(item, nil) {
					return
				}
			}
			token = reply.GetNextPageToken()
		}
	}
}
