package engine

import (
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/peer/audit"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

// Output is what to do once a batch is durable.
type Output struct {
	network.Output
	Calls []provider.Call // the calls to start
	// GivenUp has the ids of open calls whose steps have gone on without them. A driver stops those that
	// it can stop for certain, before it acts on the rest of the output. It lets the others run, since a
	// late answer tells the engine to undo them again. Each still needs its [Engine.Result].
	GivenUp []uint64
	// Wake is how soon the engine wants a batch even if nothing happens, or [Never].
	Wake time.Duration

	Changed []string       // processes whose status may have changed
	Settled []string       // those of them that have ended or faulted
	Heard   []agent.Status // answers to [Engine.Inquire]
	Tally   Tally
	Logs    []Log
	Letters []Posted // posted in this batch; only with [Config.Trace]
	// Custody says, by process, what this peer has of it. It is filled in only with [Config.Strict].
	Custody map[string]*audit.Custody

	Callbacks    []rules.Callback // the coordinator's calls to participants
	Transactions []string         // transactions of outside services that may have changed

	Choreographies bool // whether an instance of a choreography may have changed
}

// Never is the Wake of an engine that has no timer.
const Never time.Duration = -1

// A Posted describes a letter that has been put in the outbox.
type Posted struct {
	To      string // a peer's name or id
	Kind    string // see [letter.Letter.Kind]
	Process string
	Step    string // for a hand-over, the step that the agent travels for
}

// A Log is something that an operator should know.
type Log struct {
	Message string
	Process string // the process that it is about, if any
	Peer    string // the peer that it is about, if any
	Code    reason.Code
}

// A Tally counts what one batch has done with processes.
type Tally struct {
	Submitted, Completed, Compensated int // of those whose home is here
	Faults                            int // of branches that are here
	Checked, Violations, Lost         int // by the monitors here
}

// maxLogs bounds what a misbehaving member can make one batch say.
const maxLogs = 16

func (e *Engine) logf(process string, peer ident.Peer, format string, args ...any) {
	e.logAs(reason.None, process, peer, format, args...)
}

func (e *Engine) logAs(code reason.Code, process string, peer ident.Peer, format string, args ...any) {
	if len(e.out.Logs) < maxLogs {
		e.out.Logs = append(e.out.Logs, Log{fmt.Sprintf(format, args...), process, e.network.Label(peer), code})
	}
}
