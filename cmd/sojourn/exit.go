package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/node"
	"github.com/sojourn-engine/sojourn/process"
)

// Exit statuses other than success.
const (
	exitFailed   = 1 // a process was undone or faulted, or the request is not possible now
	exitBadInput = 2
	exitNoAnswer = 3 // no peer runs or answers, or --timeout has passed
)

// An exitError ends the command with a status. Any other error is bad input,
// unless it comes from the peer or from trying to reach it.
type exitError struct {
	status int
	err    error // nil if all has been said
}

func (e exitError) Error() string { return fmt.Sprint(e.err) }

func usagef(format string, args ...any) error {
	return exitError{exitBadInput, fmt.Errorf(format, args...)}
}

// report prints the error of a command, and returns its exit status.
func report(cmd *cobra.Command, err error) int {
	if err == nil {
		return 0
	}
	status := exitBadInput
	var exit exitError
	var refusal *localapi.Error
	switch {
	case errors.As(err, &exit):
		status, err = exit.status, exit.err
	case errors.Is(err, context.DeadlineExceeded):
		status, err = exitNoAnswer, errors.New("the timeout passed before the peer answered")
	case errors.Is(err, localapi.ErrNoPeer), errors.Is(err, node.ErrUnreachable):
		status = exitNoAnswer
	case errors.As(err, &refusal):
		status = statusOfRefusal(refusal.Code)
	}
	if err != nil {
		// Editors jump to a mistake only if its line begins with its place.
		text := err.Error()
		if placed := errors.As(err, new(process.Problems)) || refusal != nil && len(refusal.Problems) > 0; !placed {
			text = "sojourn: " + text
		}
		for line := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
			printLine(cmd.ErrOrStderr(), "%s", strings.ReplaceAll(line, "\t", "  "))
		}
	}
	return status
}

func statusOfRefusal(code localapi.Code) int {
	switch code {
	case localapi.Invalid, localapi.NotFound, localapi.TooLarge:
		return exitBadInput
	case localapi.Stopping, localapi.Unreachable:
		return exitNoAnswer
	}
	return exitFailed
}
