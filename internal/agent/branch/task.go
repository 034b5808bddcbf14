package branch

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Task is the call that an agent is making. The agent stays where it is
// until the task is over.
type Task struct {
	Node   int          `cbor:"1,keyasint,omitempty"`
	Effect ident.ID     `cbor:"2,keyasint,omitempty"` // the effect that it begins or follows up
	Verb   journal.Verb `cbor:"3,keyasint,omitempty"`
	journal.Traits
	ReadOnly bool `cbor:"4,keyasint,omitempty"` // it leaves no entry in the journal
	// Open names the call that is on its way. It is stored before the call is
	// made, so after a crash the outcome counts as unknown.
	Open    uint64      `cbor:"5,keyasint,omitempty"`
	Repeats int         `cbor:"6,keyasint,omitempty"`
	Wake    steady.Time `cbor:"7,keyasint,omitempty"` // when to repeat, or to stop waiting
	Reason  string      `cbor:"8,keyasint,omitempty"` // why the last call settled nothing

	// ConflictSince is when the service first said that an earlier try is still running.
	ConflictSince steady.Time `cbor:"13,keyasint,omitempty"`

	Queued bool `cbor:"12,keyasint,omitempty"` // its claim waits to be let through

	// In a guarded process, a call that no provider could take back alone needs a permit.
	// Asked and Granted say how far that has got. Lost is set by a takeover, to the
	// holder that had asked and then fell silent, and so may have made the call.
	Asked   bool       `cbor:"9,keyasint,omitempty"`
	Granted bool       `cbor:"10,keyasint,omitempty"`
	Lost    ident.Peer `cbor:"11,keyasint,omitempty"` // the holder that had that and fell silent
}

// Succeed ends the agent's task, a call that began an effect, with its output.
func (a *Agent) Succeed(output any) {
	task := *a.Task
	task.Doubtful = false
	n := a.record(task)
	kind := WasDone
	if task.Verb == journal.Prepare {
		kind = WasPrepared
	}
	// If a person has taken a lost holder's call as done, it was done there and not here.
	a.Tell(Event{Node: n.Index, Kind: kind, Peer: task.Lost})
	err := a.assign(n, n.Into, output)
	switch {
	case err != nil:
		a.markUnfinished(n)
		a.FailOn(n, err)
	case a.Interrupted(n):
		a.markUnfinished(n)
	case task.Prepared && !n.Prepares:
		// A protected service that is called outside an ATOMIC commits at once.
		a.Journal.Mark(task.Effect, journal.Due, journal.Commit)
		a.noteRanAt(n, a.Here.Label)
		a.move(n, Committing)
	default:
		a.finish(n)
	}
}

// Drop ends the agent's task without an output. If its service acted, or may
// have, the effect is put on record to be undone.
func (a *Agent) Drop(acted bool) {
	task := *a.Task
	a.Task, a.Bound = nil, 0
	if acted {
		task.Doubtful = false
	}
	if acted || task.Doubtful {
		a.markUnfinished(a.record(task))
	}
}

// record ends the task, adds its effect to the journal, and returns its node.
func (a *Agent) record(task Task) *graph.Node {
	n := a.Graph.Nodes[task.Node]
	a.Task, a.Bound = nil, 0
	if !task.ReadOnly {
		v := a.Visits.Edit(n.Index)
		a.Journal.Put(task.Effect, journal.Entry{Node: n.Index, Peer: cmp.Or(task.Lost, a.Here.Peer), After: following(v.After), Rounds: a.RoundsAt(n), Traits: task.Traits})
		v.After = task.Effect
	}
	return n
}

// markUnfinished lets the undo steps of a call stand in for an effect that
// began although the step did not succeed.
func (a *Agent) markUnfinished(n *graph.Node) {
	for _, s := range n.Closes {
		if s.Script != nil {
			a.markScope(s, n, a.Visits.Edit(n.Index), true)
		}
	}
}

// Input returns the input of a call. One of the first calls of a transaction that is
// retried gets what it got the first time.
func (a *Agent) Input(n *graph.Node) (map[string]any, error) {
	for _, s := range n.Scopes {
		if p := a.Scopes.Get(s.Index); p != nil && p.Tries > 0 {
			if first, ok := p.Inputs[n.Index].V.(map[string]any); ok {
				return first, nil
			}
		}
	}
	value, err := n.Argument.Eval(a.Env())
	input, _ := value.(map[string]any)
	if input == nil {
		input = map[string]any{}
	}
	for _, s := range n.Scopes {
		if err == nil && s.Retries > 0 && slices.Contains(s.Entries, n) {
			put(&a.Scopes.Edit(s.Index).Inputs, n.Index, wire.Value{V: input})
		}
	}
	return input, err
}
