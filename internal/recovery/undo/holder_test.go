package undo

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// A holder is the least that can run a process: one peer, no network and no
// clock. In each turn every agent makes at most one call, and is then decoded
// afresh, since a back-out must need nothing but the agent.
//
// A service behaves as it is named:
//
//	ok        acts, and can be undone
//	final     acts, and has no undo
//	refuse    never acts
//	flaky     refuses its first call
//	stubborn  acts, and refuses its first undo
//	hang      never answers
//	prepare   is protected
//	confirm   wants to hear of the end
type holder struct {
	*testing.T
	agents   []*Recovery // the root first
	segments map[ident.ID][]byte
	made     map[string]int
	turns    [][]string // a step for its do, and otherwise verb:step
}

func hold(t *testing.T, definition string) *holder {
	g, err := load.Definition([]byte("dpdl: 1\nname: test\n"+definition), process.Limits{})
	require.NoError(t, err)
	root := branch.New(g, canonical.Limits(process.Limits{}), nil)
	root.Here = branch.Place{Peer: 1, Now: 1}
	return &holder{T: t, agents: []*Recovery{Of(root)}, segments: map[ident.ID][]byte{}, made: map[string]int{}}
}

func (h *holder) root() *branch.Agent { return h.agents[0].a }

func (h *holder) find(branch ident.ID) *Recovery {
	return h.agents[slices.IndexFunc(h.agents, func(r *Recovery) bool { return r.a.Branch == branch })]
}

// run goes on until every agent waits. It returns the calls, with "|" between
// those of one turn.
func (h *holder) run() string {
	var turns []string
	for idle := 0; idle < 8; idle++ {
		h.turns = append(h.turns, nil)
		for i := 0; i < len(h.agents); i++ {
			if r := h.agents[i]; h.advance(r) {
				h.agents, i = slices.Delete(h.agents, i, i+1), i-1
			} else {
				a, err := branch.Decode(r.a.Graph, r.a.Limits, r.a.Encode())
				require.NoError(h, err)
				a.Here, h.agents[i] = r.a.Here, Of(a)
			}
		}
		if calls := h.turns[len(h.turns)-1]; len(calls) > 0 {
			slices.Sort(calls)
			turns, idle = append(turns, strings.Join(calls, "|")), 0
		}
		require.Less(h, len(h.turns), 1000, "it does not end")
	}
	return strings.Join(turns, " ")
}

// advance takes an agent through its next call, and reports whether it has returned.
func (h *holder) advance(r *Recovery) (returned bool) {
	a := r.a
	for r.Step() || a.Task == nil && a.Step() {
		if id, segment := a.Fold(); id != 0 {
			h.segments[id] = segment
		}
	}
	for _, recall := range r.Recalls() {
		h.find(recall.Branch).Halt(recall.Scopes)
	}
	var busy []*graph.Node
	if !a.Paused() {
		busy = a.Busy()
	}
	switch chores, alone := r.FollowUps(), a.Clones.Len() == 0; {
	case a.Task != nil:
		if a.Interrupted(a.Graph.Nodes[a.Task.Node]) {
			a.Drop(false)
		}
	case r.Repair() != nil:
	case alone && len(busy)+len(chores) == 0 && a.Role == branch.Root:
		r.End()
	case alone && len(busy)+len(chores) == 0:
		parent := h.find(a.Parent)
		parent.a.Merge(a, true)
		parent.Changed()
		return true
	case alone && len(busy) == 1 && len(chores) == 0:
		h.call(a, busy[0])
	case alone && len(busy) == 0 && len(chores) == 1 && a.Journal.Get(chores[0]).Kind != journal.Script:
		h.followUp(r, chores[0])
	default:
		a.SyncPoint = a.Here.Peer
		for _, id := range chores {
			h.agents = append(h.agents, Of(r.Lend(id)))
		}
		if len(busy) > 0 {
			for _, clone := range a.Fork(func(*graph.Node) bool { return false }) {
				h.agents = append(h.agents, Of(clone))
			}
		}
	}
	return false
}

// note records a call, and reports whether it is the first of its kind.
func (h *holder) note(verb journal.Verb, n *graph.Node) (first bool) {
	call := strings.TrimPrefix(string(verb)+":"+n.Name, "do:")
	h.turns[len(h.turns)-1] = append(h.turns[len(h.turns)-1], call)
	h.made[call]++
	return h.made[call] == 1
}

func (h *holder) call(a *branch.Agent, n *graph.Node) {
	service := n.Step.Target
	a.Task = &branch.Task{Node: n.Index, Effect: a.NewID(), Verb: journal.Do}
	a.Task.Undoable, a.Task.Confirms = service != "final", service == "confirm"
	if service == "prepare" {
		a.Task.Verb, a.Task.Prepared = journal.Prepare, true
	}
	switch first := h.note(a.Task.Verb, n); {
	case service == "hang":
		a.Task.Doubtful = true
	case service == "refuse", service == "flaky" && first:
		a.Drop(false)
		a.Fail(branch.Failure{Node: n.Index, Kind: branch.ServiceFailure, Message: "no", Refuser: a.Here.Peer})
	default:
		a.Succeed(n.Name)
	}
}

func (h *holder) followUp(r *Recovery, id ident.ID) {
	e := r.a.Journal.Get(id)
	switch n := r.a.Graph.Nodes[e.Node]; {
	case e.Fault != "":
	case e.Kind == journal.Folded:
		require.NoError(h, r.Unfold(id, h.segments[id]))
	case h.note(Verb(e), n) && n.Step.Target == "stubborn":
		r.Fault(id, "refused")
	default:
		r.Done(id)
	}
}

// outcome is completed, compensated, or waiting.
func (h *holder) outcome() string {
	switch a := h.root(); {
	case !a.Ending || a.Journal.HasFollowUps():
		return "waiting"
	case a.Cause != nil:
		return "compensated"
	}
	return "completed"
}

// kept returns why each step's effect was left standing.
func (h *holder) kept() map[string]string {
	a, kept := h.root(), map[string]string{}
	for _, k := range a.Kept.All() {
		kept[a.Graph.Nodes[k.Node].Name] = k.Reason
	}
	return kept
}

// effectOf returns the latest journal entry that a step of the root has made.
func (h *holder) effectOf(step string) (found ident.ID) {
	a := h.root()
	for id, e := range a.Journal.All() {
		if e.Kind == journal.Effect && a.Graph.Nodes[e.Node].Name == step {
			found = id
		}
	}
	require.NotZero(h, found, step)
	return found
}
