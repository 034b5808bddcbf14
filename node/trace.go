package node

import (
	"context"

	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
)

type traceKey struct{}

// WithTrace returns a context with which [Node.Submit] starts a process in a W3C
// trace: each of its calls, on any peer, gets these two values. A malformed
// traceparent means no trace, and a malformed tracestate is dropped.
func WithTrace(ctx context.Context, traceparent, tracestate string) context.Context {
	return context.WithValue(ctx, traceKey{}, tracecontext.Parse(traceparent, tracestate))
}

func traceOf(ctx context.Context) *tracecontext.Trace {
	trace, _ := ctx.Value(traceKey{}).(*tracecontext.Trace)
	return trace
}
