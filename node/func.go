package node

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node/internal/service"
	"github.com/sojourn-engine/sojourn/process"
)

// ErrRepeat, wrapped in a Go service's error, says that the call may or may not
// have acted. It is repeated with the same key, and undone if its step fails.
var ErrRepeat = errors.New("the outcome is unknown")

// A Call identifies one call of a Go service.
type Call struct {
	Process string
	Step    string
	Effect  string // the same on a do and its follow-ups
	Key     string // the same on every repeat of one call, and different for its undo

	// The W3C trace context with which the process was submitted, if any.
	TraceParent, TraceState string
}

type callKey struct{}

// CallOf returns the call that a Go service was given ctx for.
func CallOf(ctx context.Context) Call {
	call, _ := ctx.Value(callKey{}).(Call)
	return call
}

// Func returns a handler for Do or Prepare that calls f. The step's input
// becomes In, and Out its output, as with encoding/json. A map[string]any
// holds its whole numbers as int64. An output that is no such data fails the
// step, though the call has acted. Text that is not UTF-8 does so only if the step
// has a use for the output; a follow-up gets U+FFFD for the bad bytes.
//
// An error refuses the call, and promises that it had no effect. The outcome is
// unknown instead if the error wraps [ErrRepeat] or a context's error, if ctx
// has ended, or if f panics. The call lasts until f returns, so f should heed ctx.
func Func[In, Out any](f func(ctx context.Context, input In) (Out, error)) Handler {
	return goHandler(func(ctx context.Context, call provider.Call) (any, error) {
		input, err := fromValue[In]("input", call.Input)
		if err != nil {
			return nil, err
		}
		return f(ctx, input)
	})
}

// FollowUp returns a handler for Undo, Commit, Rollback or Confirm that calls f
// with the input and the output of the call that began the effect. The output
// is nil where that call's outcome is unknown, or it returned nothing. Errors
// count as for [Func], and a refusal leaves the process faulted.
func FollowUp[In, Out any](f func(ctx context.Context, input In, output *Out) error) Handler {
	return goHandler(func(ctx context.Context, call provider.Call) (any, error) {
		input, err := fromValue[In]("input", call.Input)
		if err != nil {
			return nil, err
		}
		if call.Output == nil {
			return nil, f(ctx, input, nil)
		}
		output, err := fromValue[Out]("output", call.Output)
		if err != nil {
			return nil, err
		}
		return nil, f(ctx, input, &output)
	})
}

func goHandler(f func(context.Context, provider.Call) (any, error)) Handler {
	return Handler{bind: func(config Config) (service.Func, error) {
		return func(ctx context.Context, call provider.Call) (result provider.Result) {
			if ctx.Err() != nil {
				return provider.Result{Outcome: provider.Unsent, Reason: "the call was cancelled"}
			}
			defer func() {
				if cause := recover(); cause != nil {
					result = service.Failure(provider.Unknown, fmt.Sprint("the service panicked: ", cause))
					config.Log.Error("a service panicked", "service", call.Service, "process", call.Process, "cause", result.Reason, "stack", string(debug.Stack()))
				}
			}()
			if call.Input == nil {
				call.Input = map[string]any{}
			}
			output, err := f(context.WithValue(ctx, callKey{}, Call{call.Process, call.Step, call.Effect, call.Key, call.Trace.Parent, call.Trace.State}), call)
			switch {
			case err == nil:
			case ctx.Err() != nil, errors.Is(err, ErrRepeat), errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
				return service.Failure(provider.Unknown, err.Error())
			default:
				return service.Failure(provider.Refused, err.Error())
			}
			kept, err := toValue(output, config.Limits.Limits)
			if err == nil {
				return provider.Result{Outcome: provider.Done, Output: kept}
			}
			result = service.Failure(provider.Done, "the output cannot be used: "+err.Error())
			result.Unusable = true
			if errors.Is(err, value.ErrBadText) {
				text, _ := json.Marshal(output) // with U+FFFD for the bad bytes
				result.Output, _ = value.DecodeJSON(text, config.Limits.Limits)
			}
			return result
		}, nil
	}}
}

// toValue turns Go data into a value that shares no memory with it. The engine
// takes values to be immutable, and a program's own maps are not.
func toValue(data any, limits process.Limits) (any, error) {
	v, err := value.Normalize(data, limits)
	if limit := (*process.LimitError)(nil); err == nil || errors.As(err, &limit) || errors.Is(err, value.ErrBadText) {
		return copyValue(v), err
	}
	text, err := json.Marshal(data) // it holds a struct
	if err == nil && bytes.Contains(text, []byte(`\ufffd`)) {
		err = value.CheckTexts(data)
	}
	if err != nil {
		return nil, err
	}
	return value.DecodeJSON(text, limits)
}

func fromValue[T any](what string, value any) (T, error) {
	if typed, fits := value.(T); fits {
		return copyValue(typed).(T), nil
	}
	var typed T
	text, err := json.Marshal(value)
	if err == nil {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		err = decoder.Decode(&typed)
	}
	if err != nil {
		err = fmt.Errorf("the %s does not fit the service: %w", what, err)
	}
	return typed, err
}

func copyValue(value any) any {
	switch value := value.(type) {
	case []any:
		list := make([]any, len(value))
		for i, item := range value {
			list[i] = copyValue(item)
		}
		return list
	case map[string]any:
		return copyMap(value)
	}
	return value
}

func copyMap(values map[string]any) map[string]any {
	copied := make(map[string]any, len(values))
	for key, value := range values {
		copied[key] = copyValue(value)
	}
	return copied
}

// toValues is toValue for each entry. Its error is an [ErrInvalid].
func toValues(data map[string]any, limits process.Limits) (map[string]any, error) {
	values := make(map[string]any, len(data))
	for name, item := range data {
		value, err := toValue(item, limits)
		if err != nil {
			return nil, refusal{ErrInvalid, fmt.Errorf("the value of %q: %w", name, err)}
		}
		values[name] = value
	}
	return values, nil
}
