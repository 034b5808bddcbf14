package mobile

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

// codes are those of the HTTP API, and a few for what it never meets.
var codes = []struct {
	kind error
	code localapi.Code
}{
	{node.ErrInvalid, localapi.Invalid},
	{node.ErrNotFound, localapi.NotFound},
	{node.ErrState, localapi.WrongState},
	{node.ErrUnreachable, localapi.Unreachable},
	{context.DeadlineExceeded, "timeout"},
	{node.ErrBusy, localapi.Busy},
	{node.ErrFull, localapi.Full},
	{node.ErrLocked, "locked"},
	{node.ErrDamaged, "damaged"},
	{node.ErrClosed, localapi.Stopping},
}

// A codedError is an error as an app sees it.
type codedError struct {
	code  localapi.Code
	cause error
}

func (e codedError) Error() string { return string(e.code) + ": " + e.cause.Error() }

func coded(err error) error {
	if err == nil || errors.As(err, new(codedError)) {
		return err
	}
	for _, c := range codes {
		if errors.Is(err, c.kind) {
			return codedError{c.code, err}
		}
	}
	return codedError{localapi.Internal, err}
}

func invalid(what string, cause error) error {
	return codedError{localapi.Invalid, fmt.Errorf("%s: %w", what, cause)}
}

func encode[T any](value T, err error) (string, error) {
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(value)
	return string(text), err
}

// doWith is do for a request that takes a JSON object, or no text for an empty one.
func (p *Peer) doWith(what, object string, request func(context.Context, map[string]any) error) error {
	return p.do(func(ctx context.Context) error {
		if object == "" {
			return request(ctx, nil)
		}
		values, err := value.Input{JSON: []byte(object), Limits: p.limits, Total: process.LimitError{Name: "agentBytes", Max: p.limits.AgentBytes}}.Decode()
		if err != nil {
			return invalid(what, err)
		}
		return request(ctx, values)
	})
}

// duration does not overflow, since an app may say Long.MAX_VALUE for no end.
func duration(millis int64) time.Duration {
	const most = math.MaxInt64 / int64(time.Millisecond)
	return time.Duration(min(max(millis, -most), most)) * time.Millisecond
}
