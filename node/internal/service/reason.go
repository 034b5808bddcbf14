package service

import (
	"context"
	"errors"
	"strings"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

const (
	// maxReason is in bytes. A reason travels with its agent and is shown in status
	// lines, so it holds a message but not a whole error page.
	maxReason = 1024
	// reasonStart is how much of a longer text's start is kept. The rest of the room goes
	// to its end: a stack trace of Go or Java begins with the cause, but a log, a
	// traceback of Python and a wrapped error end with it.
	reasonStart = maxReason / 4
)

// Failure is the result of a call that went wrong, with a reason that is fit to show.
func Failure(outcome provider.Outcome, reason string) provider.Result {
	return provider.Result{Outcome: outcome, Reason: tidy(reason)}
}

// explain prefers the end of ctx to the error that it caused.
func explain(ctx context.Context, err error) string {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return "the call timed out"
	case ctx.Err() != nil:
		return "the call was cancelled"
	}
	return err.Error()
}

// withDetail adds what the service said, if anything, to a summary.
func withDetail(summary, detail string) string {
	if detail == "" {
		return summary
	}
	return summary + ": " + detail
}

// tidy makes a service's words fit to keep and to show: bounded, valid UTF-8,
// and without the control characters that drive a terminal.
func tidy(reason string) string {
	reason = strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, reason))
	if len(reason) <= maxReason {
		return reason
	}
	const gap = " … "
	start, end := reason[:reasonStart], reason[len(reason)-(maxReason-reasonStart-len(gap)):]
	return strings.ToValidUTF8(start, "") + gap + strings.ToValidUTF8(end, "") // a cut may split a character
}

// excerptBytes is more than a reason holds, since tidy drops colours and blank space.
const excerptBytes = 4 * maxReason

// An excerpt keeps the start and the end of what is written to it.
type excerpt struct {
	data []byte
}

func (e *excerpt) Write(p []byte) (int, error) {
	if e.data = append(e.data, p...); len(e.data) > 2*excerptBytes {
		e.data = append(e.data[:excerptBytes], e.data[len(e.data)-excerptBytes:]...)
	}
	return len(p), nil
}

func (e *excerpt) String() string { return string(e.data) }
