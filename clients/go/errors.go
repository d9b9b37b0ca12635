package ninefold

import (
	"context"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"ninefold/client/api"
)

// Error is a failed call. Find it with errors.As.
type Error struct {
	Code codes.Code
	// Reason is the engine's, such as INVALID_MODEL. It is empty if no engine answered.
	Reason  string
	Message string
	// Diagnostics has each mistake in a model, with its file and line.
	Diagnostics []*api.Diagnostic
}

func (e *Error) Error() string { return e.Message }

// Is makes a passed deadline and a cancellation match the errors of package context.
func (e *Error) Is(target error) bool {
	return e.Code == codes.DeadlineExceeded && target == context.DeadlineExceeded || e.Code == codes.Canceled && target == context.Canceled
}

// Temporary reports whether the same call may succeed later.
func (e *Error) Temporary() bool {
	switch e.Code {
	case codes.Unavailable:
		return true
	case codes.ResourceExhausted:
		return e.Reason != "OVER_BUDGET"
	case codes.Internal, codes.Unknown:
		return e.Reason == ""
	}
	return false
}

func typed(err error) error {
	own, isStatus := status.FromError(err)
	if err == nil || !isStatus {
		return err
	}
	failure := &Error{Code: own.Code(), Message: own.Message()}
	for _, detail := range own.Details() {
		switch detail := detail.(type) {
		case *errdetails.ErrorInfo:
			failure.Reason = detail.Reason
		case *api.Diagnostic:
			failure.Diagnostics = append(failure.Diagnostics, detail)
		}
	}
	return failure
}
