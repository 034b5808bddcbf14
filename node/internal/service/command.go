package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/node/internal/proctree"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// exitTempFail is EX_TEMPFAIL of sysexits.h: try again later.
	exitTempFail = 75

	// pipeGrace is how long to read on after a command has exited. That drains a
	// pipe on a busy device; one still open then belongs to a background child.
	pipeGrace = 2 * time.Second

	// lastWords is how long the children of a command that has refused may live on. It lets
	// one such as tee pass on the reason, and is too short for any work.
	lastWords = 50 * time.Millisecond
)

// Command returns a service that runs argv in dir, without a shell, for each
// call. When ctx ends or this program dies, the command is killed with its children.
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
	return func(ctx context.Context, call provider.Call) provider.Result {
		body, err := requestBody(call)
		if err != nil {
			return Failure(provider.Refused, err.Error())
		}
		cmd := exec.Command(argv[0], argv[1:]...)
		cmd.Dir = dir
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
		return run(ctx, cmd, body, limits)
	}, nil
}

// run runs a command to its end. Unless it has succeeded, its children are dead by
// then too: what follows is a repeat or an undo, and they must not act after that.
func run(ctx context.Context, cmd *exec.Cmd, input []byte, limits process.Limits) provider.Result {
	if ctx.Err() != nil {
		return Failure(provider.Unsent, "the command did not start: "+explain(ctx, nil))
	}
	stdout, stderr := &head{room: outputCap(limits)}, &excerpt{}
	pipes, err := attachPipes(cmd, input, stdout, stderr)
	if err != nil {
		return Failure(provider.Unsent, "the command did not start: "+err.Error())
	}
	runtime.LockOSThread() // as proctree.Start asks
	defer runtime.UnlockOSThread()
	tree, err := proctree.Start(cmd)
	if pipes.handOver(); err != nil {
		pipes.close()
		return Failure(provider.Unsent, "the command did not start: "+err.Error())
	}
	spare := context.AfterFunc(ctx, tree.Kill)
	err = cmd.Wait()
	outcome, summary := provider.Unknown, cmd.ProcessState.String()
	if killed := !spare(); killed || cmd.ProcessState == nil {
		summary = explain(ctx, err)
	} else {
		outcome = outcomeOf(cmd.ProcessState)
	}

	switch outcome {
	case provider.Done:
		tree.Release()
	case provider.Refused:
		pipes.drain(lastWords)
		tree.Prune()
	default:
		tree.Kill()
	}
	pipes.drain(pipeGrace)
	pipes.close()
	switch detail := tidy(stderr.String()); outcome {
	case provider.Done:
		return done(stdout.data, limits)
	case provider.Unknown:
		return Failure(outcome, withDetail(summary, detail))
	default:
		return Failure(outcome, cmp.Or(detail, summary))
	}
}

// outcomeOf reads the status of a command that has ended by itself.
func outcomeOf(state *os.ProcessState) provider.Outcome {
	switch ending := proctree.EndingOf(state); {
	case state.Success():
		return provider.Done
	case ending == proctree.Died, state.ExitCode() == exitTempFail:
		return provider.Unknown
	case ending == proctree.Unclear:
		return provider.Failed
	}
	return provider.Refused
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
