package daemontest

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The exit statuses other than success.
const (
	ExitForbidden = 1 // by the process's state, or an awaited one did not complete
	ExitBadInput  = 2
	ExitNoAnswer  = 3
)

// The types below spell out the documented JSON again, so that a change to the
// product's own types cannot pass unseen.
type (
	// Status is what "status ID --json" prints.
	Status struct {
		ID, Name, State string
		Data            map[string]any
		Error           struct{ Step, Kind, Message string }
		Kept            []Row
		Waiting         []Row
		Trail           []Event
	}
	// A Row is a waiting branch or a kept effect.
	Row struct{ Step, Peer, Reason, Process, Key string }
	// An Event is a line of a trail.
	Event struct{ Step, Peer, Event, Note string }
	// A Task is an entry of "tasks --json".
	Task struct {
		ID, Kind, Process, Step, User, Title, Reason string
		CanGiveUp                                    bool
	}
	// A Member is an entry of "peers --json".
	Member struct {
		ID, Name                string
		Connected               bool
		Link, Via               string
		Relay, Courier, Leaving bool
		Queued, Carried         int
	}
)

// Waits reports whether a branch waits at the step, for a reason with those
// words. An empty step means any.
func (s Status) Waits(step, words string) bool {
	return slices.ContainsFunc(s.Waiting, func(w Row) bool { return (step == "" || w.Step == step) && strings.Contains(w.Reason, words) })
}

// A Result is how a command ended.
type Result struct {
	Exit           int
	Stdout, Stderr string
}

func decode[T any](t *testing.T, result Result) (value T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(result.Stdout), &value), "%+v", result)
	return value
}

// Run runs a command on the peer's home.
func (p *Peer) Run(args ...string) Result {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, p.binary(), append(args, "--home", p.Home)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	require.NoError(p.t, p.start(cmd))
	_ = cmd.Wait() // ProcessState tells
	require.NoError(p.t, ctx.Err(), "%v at %s\n%s", args, p.Name, stderr.String())
	return Result{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// Must runs a command that has to succeed, and returns its standard output.
func (p *Peer) Must(args ...string) string {
	p.t.Helper()
	result := p.Run(args...)
	require.Zero(p.t, result.Exit, "%v at %s: %s", args, p.Name, result.Stderr)
	return result.Stdout
}

// Refuses runs a command that has to fail with that status and those words.
func (p *Peer) Refuses(exit int, words string, args ...string) {
	p.t.Helper()
	result := p.Run(args...)
	require.Equal(p.t, exit, result.Exit, "%v at %s: %s", args, p.Name, result.Stderr)
	require.Contains(p.t, result.Stderr, words)
}

// whole gives a version and a name to a definition that begins with an empty line.
func whole(definition string) string {
	if strings.HasPrefix(definition, "\n") {
		return "dpdl: 1\nname: test" + definition
	}
	return definition
}

// Submit submits a definition, given as text, and returns the process's id. One
// that begins with an empty line needs no "dpdl" and no "name".
func (p *Peer) Submit(definition string, flags ...string) string {
	p.t.Helper()
	path := p.Home + ".dpdl"
	require.NoError(p.t, os.WriteFile(path, []byte(whole(definition)), 0o600))
	return strings.TrimSpace(p.Must(append([]string{"submit", path}, flags...)...))
}

// Status returns what the peer says of a process.
func (p *Peer) Status(id string) Status {
	p.t.Helper()
	return decode[Status](p.t, p.Run("status", id, "--json"))
}

// Members returns the other members, as the peer sees them.
func (p *Peer) Members() []Member {
	p.t.Helper()
	return decode[[]Member](p.t, p.Run("peers", "--json"))
}

// AwaitMember waits until the test accepts what the peer says of the other.
func (p *Peer) AwaitMember(other *Peer, what string, accept func(Member) bool) {
	p.t.Helper()
	Until(p.t, p.Name+" to see "+other.Name+" "+what, func() bool {
		return slices.ContainsFunc(p.Members(), func(m Member) bool { return m.ID == other.id && accept(m) })
	})
}

// Invite makes each guest a member, with a code of its own.
func (p *Peer) Invite(guests ...*Peer) {
	p.t.Helper()
	for _, guest := range guests {
		guest.Must("join", p.Must("invite"))
	}
}

// List returns all processes that the peer knows.
func (p *Peer) List() []Status {
	p.t.Helper()
	return decode[[]Status](p.t, p.Run("status", "--json"))
}

// AwaitStatus returns the first status of a process that the test accepts.
func (p *Peer) AwaitStatus(id, what string, accept func(Status) bool) (s Status) {
	p.t.Helper()
	accepted := false
	defer func() {
		if !accepted {
			p.t.Logf("last status at %s: %+v", p.Name, s)
		}
	}()
	Until(p.t, what, func() bool {
		s = Get[Status](p, "/processes/"+id)
		accepted = accept(s)
		return accepted
	})
	return s
}

// AwaitWaiting waits until the process [Status.Waits] so.
func (p *Peer) AwaitWaiting(id, step, words string) Status {
	p.t.Helper()
	return p.AwaitStatus(id, step+" to wait with "+words, func(s Status) bool { return s.Waits(step, words) })
}

// Settles waits for a process to end or fault, and requires that state and the
// exit status that goes with it.
func (p *Peer) Settles(id, state string) Status {
	p.t.Helper()
	result := p.Run("status", id, "--wait", "--json")
	s := decode[Status](p.t, result)
	require.Equal(p.t, state, s.State, "%+v", s)
	exit := ExitForbidden
	if state == "completed" {
		exit = 0
	}
	require.Equal(p.t, exit, result.Exit, result.Stderr)
	return s
}

// Tasks returns the questions and notices of a process that wait at the peer.
func (p *Peer) Tasks(id string) []Task {
	p.t.Helper()
	tasks := decode[[]Task](p.t, p.Run("tasks", "--json"))
	return slices.DeleteFunc(tasks, func(task Task) bool { return task.Process != id })
}

// AwaitTask waits for a task of that kind, "question" or "notice", for the step.
func (p *Peer) AwaitTask(id, kind, step string) (found Task) {
	p.t.Helper()
	Until(p.t, "a "+kind+" for "+step+" at "+p.Name, func() bool {
		for _, found = range p.Tasks(id) {
			if found.Kind == kind && found.Step == step {
				return true
			}
		}
		return false
	})
	return found
}

// Answer waits for the step's question, answers it with NAME=VALUE pairs, and
// returns it.
func (p *Peer) Answer(id, step string, values ...string) Task {
	p.t.Helper()
	task := p.AwaitTask(id, "question", step)
	args := []string{"answer", task.ID}
	for _, value := range values {
		args = append(args, "--set", value)
	}
	p.Must(args...)
	return task
}
