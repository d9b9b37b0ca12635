package ninefold

import (
	"fmt"
	"os"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"ninefold/client/api"
)

type message = proto.Message

// Option sets a field of a request. One that the request does not have is an error.
type Option func(request proto.Message) error

func with[Request message](request Request, options []Option) (Request, error) {
	// The caller's message stays as it was, and an iterator may be run twice.
	if len(options) > 0 {
		request = proto.Clone(request).(Request)
	}
	for _, option := range options {
		if err := option(request); err != nil {
			return request, err
		}
	}
	return request, nil
}

// A list gains the values, and any other field takes the last.
func field[T any](path string, values ...T) Option {
	return func(request proto.Message) error {
		parent, names := request.ProtoReflect(), strings.Split(path, ".")
		if compare, ok := request.(*api.CompareRequest); ok && path != "methods" {
			parent = compare.Question.ProtoReflect()
		}
		for index, name := range names {
			own := parent.Descriptor().Fields().ByName(protoreflect.Name(name))
			if own == nil {
				return fmt.Errorf("%s has no field %s", request.ProtoReflect().Descriptor().Name(), path)
			}
			if index < len(names)-1 {
				parent = parent.Mutable(own).Message()
				continue
			}
			for _, value := range values {
				if own.IsList() {
					parent.Mutable(own).List().Append(protoreflect.ValueOf(value))
				} else {
					parent.Set(own, protoreflect.ValueOf(value))
				}
			}
		}
		return nil
	}
}

// With merges a request of the call's own type, for the fields that have no option.
func With(fields proto.Message) Option {
	return func(request proto.Message) error {
		if own, given := proto.MessageName(request), proto.MessageName(fields); own != given {
			return fmt.Errorf("this call takes a %s, and not a %s", own, given)
		}
		proto.Merge(request, fields)
		return nil
	}
}

// Outputs names what to report on.
func Outputs(names ...string) Option { return field("outputs", names...) }

// Method names the method, such as "exact" or "direct".
func Method(name string) Option { return field("method", name) }

// Methods names those to compare.
func Methods(names ...string) Option { return field("methods", names...) }

// Executor is "auto", "cpu" or "cuda".
func Executor(name string) Option { return field("executor", name) }

// AtHours is the time at which to evaluate the laws, or for Ram the end of the period.
func AtHours(hours float64) Option { return field("time_hours", hours) }

// Seed fixes the numbers.
func Seed(seed uint64) Option { return field("seed", seed) }

// Trials stops sampling after at least so many.
func Trials(count uint64) Option { return field("stopping.trials", count) }

// RelativeError stops sampling at this precision, as 0.01 is 1%.
func RelativeError(share float64) Option { return field("stopping.relative_error", share) }

// TimeLimit stops sampling, or the tightening of bounds, after so long. Unlike a deadline, it ends with a result.
func TimeLimit(limit time.Duration) Option {
	return func(request proto.Message) error {
		if _, ok := request.(*api.BoundsRequest); ok {
			return field("max_seconds", limit.Seconds())(request)
		}
		return field("stopping.max_seconds", limit.Seconds())(request)
	}
}

// Gap tightens bounds until (high - low) / low is at most this.
func Gap(gap float64) Option { return field("gap", gap) }

// Confidence is the level of the intervals.
func Confidence(level float64) Option { return field("confidence", level) }

// RequestID makes a batch safe to repeat.
func RequestID(id string) Option { return field("request_id", id) }

// ExpectRevision applies a batch only to that revision.
func ExpectRevision(revision uint64) Option { return field("expected_revision", revision) }

// Observed is when a batch was seen to hold. What is known from a later time is kept.
func Observed(when time.Time) Option {
	return With(&api.ApplyChangesRequest{Observed: timestamppb.New(when)})
}

// AfterRevision resumes a watch.
func AfterRevision(revision uint64, stateID string) Option {
	return With(&api.WatchRequest{AfterRevision: &revision, StateId: stateID})
}

// Heartbeat is the longest silence in a watch. Three times that counts as a lost engine.
func Heartbeat(period time.Duration) Option { return field("heartbeat_seconds", period.Seconds()) }

// Files reads the files of one model.
func Files(paths ...string) (*api.ModelSource, error) {
	files := &api.Files{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files.Files = append(files.Files, &api.File{Name: path, Content: content})
	}
	return &api.ModelSource{Source: &api.ModelSource_Files{Files: files}}, nil
}

// ApplyUnits is the same files, with Open-PSA's parameters converted from their units, which are otherwise only labels.
func ApplyUnits(source *api.ModelSource) *api.ModelSource {
	source = proto.Clone(source).(*api.ModelSource)
	if files := source.GetFiles(); files != nil {
		files.ApplyUnits = true
	}
	return source
}

// Built is a model that was made in code.
func Built(model *api.Model) *api.ModelSource {
	return &api.ModelSource{Source: &api.ModelSource_Model{Model: model}}
}
