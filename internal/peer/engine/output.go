package engine

import (
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// Output is what to do once a batch is durable.
type Output struct {
	Frames []Frame
	Calls  []Call
	// GivenUp has the open calls whose steps have gone on without them. A driver stops
	// those that it can stop for certain, before it acts on the rest of the output.
	// It lets the others run, since a late answer tells the core to undo them again.
	// Each still gets its [Result].
	GivenUp []uint64
	// Wake is how soon the core wants a batch even if nothing happens, or
	// [Never].
	Wake time.Duration

	Changed []string // processes whose status may have changed
	Settled []string // those of them that have ended or faulted
	Heard   []Status // answers to [Engine.Inquire]
	Learned []Peer   // members whose card is new
	Roster  bool     // [Engine.Members] may have changed
	Reached bool     // a member has come in reach
	Tally   Tally
	Logs    []Log
	Letters []Letter // posted in this batch; only with [Config.Trace]
	// Custody is by process, and only there with [Config.Strict].
	Custody map[string]*Custody

	Callbacks    []Callback
	Transactions []string // of partners, that may have changed

	Choreographies bool // an instance of one may have changed
}

// Never is the Wake of a core that has no timer.
const Never time.Duration = -1

// A Frame is for the peer To.
type Frame struct {
	To   string
	Data []byte
}

// A Letter describes a message that has been put in the outbox.
type Letter struct {
	To string // a peer's name or id
	// Kind is agent, clone, return, report, refusal, recall, cancel, retry,
	// skip, abandon, signal, notice, progress, outcome or end; or under a guard
	// checkpoint, permit, plea or fence; or for isolation probe, redo, push,
	// stalemate, unlock, pin, pinned or revoke.
	Kind    string
	Process string
	Step    string // for an agent or a clone, the one that it travels for
}

// A Log is something that an operator should know.
type Log struct {
	Message string
	Process string
	Peer    string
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

func (c *Engine) logf(process string, peer branch.Peer, format string, args ...any) {
	c.logAs(reason.None, process, peer, format, args...)
}

func (c *Engine) logAs(code reason.Code, process string, peer branch.Peer, format string, args ...any) {
	if len(c.out.Logs) < maxLogs {
		c.out.Logs = append(c.out.Logs, Log{fmt.Sprintf(format, args...), process, c.label(peer), code})
	}
}
