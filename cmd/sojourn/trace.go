package main

import (
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
)

func addTraceFlags(cmd *cobra.Command) {
	cmd.Flags().String("traceparent", "", "pass this W3C trace context to each service call (default $TRACEPARENT)")
	cmd.Flags().String("tracestate", "", "and this with it (default $TRACESTATE, along with $TRACEPARENT)")
}

// traceHeader returns the trace of a submission. A mistake in a flag is refused.
// One in the environment, which the user may not have made, costs only the trace.
func traceHeader(cmd *cobra.Command) (http.Header, error) {
	parent, state := os.Getenv("TRACEPARENT"), os.Getenv("TRACESTATE")
	parentFlag, stateFlag := cmd.Flag("traceparent"), cmd.Flag("tracestate")
	if parentFlag.Changed {
		parent, state = parentFlag.Value.String(), ""
	}
	if stateFlag.Changed {
		state = stateFlag.Value.String()
	}
	switch trace := tracecontext.Parse(parent, state); {
	case trace == nil && parentFlag.Changed:
		return nil, usagef("--traceparent is 00-TRACE-PARENT-FLAGS, with 32, 16 and 2 lowercase hex digits and no id of all zeros")
	case trace == nil && stateFlag.Changed:
		return nil, usagef("--tracestate needs a traceparent")
	case trace != nil && stateFlag.Changed && state != "" && trace.State == "":
		return nil, usagef("--tracestate is up to 32 of KEY=VALUE between commas, each with its own lowercase key")
	case trace != nil:
		return http.Header{"Traceparent": {trace.Parent}, "Tracestate": {trace.State}}, nil
	case parent != "":
		printLine(cmd.ErrOrStderr(), "warning: TRACEPARENT is malformed, so the process has no trace")
	}
	return nil, nil
}
