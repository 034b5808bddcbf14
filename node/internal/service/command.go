package service

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/canonical"
	"github.com/sojourn-engine/sojourn/internal/core"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// exitTempFail is EX_TEMPFAIL of sysexits.h: try again later.
	exitTempFail = 75

	// pipeGrace is how long to read on after a command has exited. That drains a
	// pipe on a busy device; one still open then belongs to a background child.
	pipeGrace = 2 * time.Second
)

// Command returns a service that runs argv in dir, without a shell, for each
// call. When ctx ends the command is killed, on Unix with its process group.
// On Linux it also dies with this process.
//
// In variables, ids are percent-encoded where they are not printable.
func Command(argv []string, dir string, limits process.Limits) (Func, error) {
	if len(argv) == 0 || argv[0] == "" {
		return nil, errors.New("the command names no program")
	}
	for _, arg := range argv {
		if strings.ContainsRune(arg, 0) {
			return nil, fmt.Errorf("the argument %q contains a NUL character", arg)
		}
	}
	argv, limits = slices.Clone(argv), canonical.Limits(limits)
	return func(ctx context.Context, call core.Call) core.Result {
		body, err := requestBody(call)
		if err != nil {
			return Failure(core.Refused, err.Error())
		}
		stdout, stderr := &head{room: outputCap(limits)}, &head{room: 2 * maxReason}
		cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
		cmd.Dir = dir
		cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(body), stdout, stderr
		cmd.WaitDelay = pipeGrace
		cmd.Env = append(cmd.Environ(),
			"SOJOURN_PROCESS="+escape(call.Process, unicode.MaxRune),
			"SOJOURN_STEP="+escape(call.Step, unicode.MaxRune),
			"SOJOURN_EFFECT="+escape(call.Effect, unicode.MaxRune),
			"SOJOURN_KEY="+escape(call.Key, unicode.MaxRune),
		)
		// A trace in which the peer itself was started is not that of this process.
		cmd.Env = slices.DeleteFunc(cmd.Env, func(v string) bool {
			return strings.HasPrefix(v, "TRACEPARENT=") || strings.HasPrefix(v, "TRACESTATE=")
		})
		for name, value := range traceFields(call) {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
		confine(cmd)

		// Linux ties the child's life to the thread that started it, not the process.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		if err := cmd.Start(); err != nil {
			return Failure(core.Unsent, "the command did not start: "+explain(ctx, err))
		}
		err = cmd.Wait()

		state, detail := cmd.ProcessState, tidy(string(stderr.data))
		switch {
		case state != nil && state.Success():
			return done(stdout.data, limits)
		case state == nil || ctx.Err() != nil: // on Windows a kill looks like exit status 1
			return Failure(core.Unknown, withDetail(explain(ctx, err), detail))
		case !state.Exited() || state.ExitCode() == exitTempFail:
			return Failure(core.Unknown, withDetail(state.String(), detail))
		}
		return Failure(core.Refused, cmp.Or(detail, state.String()))
	}, nil
}

// A head keeps the start of what is written to it. It takes the rest too, so
// that a talkative command runs to its end and its exit status still counts.
type head struct {
	data []byte
	room int
}

func (h *head) Write(p []byte) (int, error) {
	kept := min(len(p), h.room)
	h.data = append(h.data, p[:kept]...)
	h.room -= kept
	return len(p), nil
}
