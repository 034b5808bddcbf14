package branch

import (
	"errors"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// The kinds of failure, as error.kind shows them.
const (
	ServiceFailure    = "service"
	ProviderFailure   = "provider"
	TimeoutFailure    = "timeout"
	CancelledFailure  = "cancelled"
	ExpressionFailure = "expression"
	LimitFailure      = "limit"
)

// A Failure climbs the scopes around its node until one absorbs it.
type Failure struct {
	Node    int        `cbor:"1,keyasint,omitempty"`
	Step    string     `cbor:"2,keyasint,omitempty"` // the step that error.step names
	Kind    string     `cbor:"3,keyasint,omitempty"`
	Message string     `cbor:"4,keyasint,omitempty"`
	Refuser ident.Peer `cbor:"5,keyasint,omitempty"` // the peer whose service refused the call, if one did
	// Final says that the scope Origin has failed as a whole and cannot be retried: its
	// time is up, or it is the process and has been aborted, as by a cancel. Node is then
	// only the step to blame.
	Final  bool `cbor:"6,keyasint,omitempty"`
	Origin int  `cbor:"7,keyasint,omitempty"`
	// Passed is the scope that the climb has got to. A parent goes on from there with a
	// failure that its clone could not decide.
	Passed int `cbor:"8,keyasint,omitempty"`
	// Code is set if this is no failure, but a rollback by another process.
	Code reason.Code `cbor:"9,keyasint,omitempty"`
}

// Value returns f as the variable error shows it.
func (f Failure) Value() map[string]any {
	return map[string]any{"step": f.Step, "kind": f.Kind, "message": f.Message}
}

// A Sequel is what happens once a back-out has undone its scopes.
type Sequel uint8

// The sequels.
const (
	Abort  Sequel = iota // the process ends
	Retry                // the scopes run again
	Rerun                // they run again, and only what is in doubt or prepared is undone
	Skip                 // the flow goes on without them
	Repair               // an undo step has failed: a person chooses between Retry and Skip
)

// A Backout is a decided failure that is being carried out.
type Backout struct {
	ID      ident.ID `cbor:"1,keyasint,omitempty"`
	Failure Failure  `cbor:"2,keyasint"`
	By      int      `cbor:"3,keyasint,omitempty"` // the scope that absorbed it
	Sequel  Sequel   `cbor:"4,keyasint,omitempty"`
	Scopes  []int    `cbor:"5,keyasint,omitempty"` // those that are backed out
	// Reach lists the spheres that a cascade may get to. Which of them it does get to is
	// known once their clones are back. Those are then appended to Scopes, and Cascaded
	// says how many they are.
	Reach    []int `cbor:"6,keyasint,omitempty"`
	Cascaded int   `cbor:"7,keyasint,omitempty"`
}

// maxMessage bounds a message, which is copied into heads, rows and trails.
const maxMessage = 2 << 10

// Clip cuts text down to the length of a message.
func Clip(text string) string {
	if len(text) <= maxMessage {
		return text
	}
	return strings.ToValidUTF8(text[:maxMessage], "") + "…"
}

// Fail records a failure, for package undo to decide. The agent is paused until then.
func (a *Agent) Fail(f Failure) {
	n := a.Graph.Nodes[f.Node]
	if f.Step == "" && n.Op != graph.OpEnd && n != n.Body.Begin {
		f.Step = n.Name
	}
	f.Passed, f.Message = f.Origin, Clip(f.Message)
	if !f.Final {
		a.move(n, Failed)
	}
	if f.Kind != CancelledFailure {
		a.Tell(Event{Node: f.Node, Kind: WasFailed, Note: f.Message, Expired: f.Final && f.Kind != LimitFailure})
	}
	a.addFailure(f)
}

// addFailure records f, unless a failure of the same step or scope is waiting already. A
// clone repeats its failures in every report, and again when it returns.
func (a *Agent) addFailure(f Failure) {
	if !slices.ContainsFunc(a.Failures, func(old Failure) bool {
		return old.Final == f.Final && old.Origin == f.Origin && (f.Final || old.Node == f.Node)
	}) {
		a.Failures = append(a.Failures, f)
		a.News = true
	}
}

// FailOn fails n because a formula did, or a limit was passed.
func (a *Agent) FailOn(n *graph.Node, err error) {
	kind := ExpressionFailure
	if limit := (*process.LimitError)(nil); errors.As(err, &limit) {
		kind = LimitFailure
	}
	a.Fail(Failure{Node: n.Index, Kind: kind, Message: err.Error()})
}

// Abort fails the whole process, past anything that could absorb a failure. It does
// nothing to an agent that is already undoing or ending.
func (a *Agent) Abort(kind, message string) {
	whole := a.Graph.Process()
	if a.Role == Sweeper || a.Ending || a.stops(whole) || !whole.Extent.Has(a.Graph.Nodes[a.First]) {
		return
	}
	n := a.Graph.Nodes[a.First]
	if len(a.busy) > 0 {
		n = a.busy[0]
	}
	a.Fail(Failure{Node: n.Index, Origin: whole.Index, Final: true, Kind: kind, Message: message})
}

// Halt tells the agent to return, without finishing any work in scopes.
func (a *Agent) Halt(scopes []int) {
	a.Recalled = true
	for _, s := range scopes {
		if !slices.Contains(a.Halts, s) {
			a.Halts = append(a.Halts, s)
		}
	}
}

// Stopped returns the scopes whose work is being given up.
func (a *Agent) Stopped() []int {
	scopes := slices.Clone(a.Halts)
	for _, b := range a.Backouts {
		scopes = append(scopes, b.Scopes...)
	}
	for _, f := range a.Failures {
		if f.Final {
			scopes = append(scopes, f.Origin)
		}
	}
	slices.Sort(scopes)
	return slices.Compact(scopes)
}

// Interrupted reports whether the work at n is being given up.
func (a *Agent) Interrupted(n *graph.Node) bool {
	return slices.ContainsFunc(a.Stopped(), func(i int) bool { return a.Graph.Scope(i).Extent.Has(n) })
}

// stops reports whether all the work in s is being given up.
func (a *Agent) stops(s *graph.Scope) bool {
	holds := func(i int) bool { return i >= s.Index && a.Graph.Scope(i).Extent.Contains(s.Extent) }
	return a.Paused() && (slices.ContainsFunc(a.Stopped(), holds) || a.Covered(Failure{Origin: s.Index, Final: true}))
}

// Covered reports whether f happened in work that is being given up anyway.
func (a *Agent) Covered(f Failure) bool {
	g := a.Graph
	within := func(scopes []int, by int) bool {
		extent := g.Extent(scopes)
		if f.Final {
			return f.Origin <= by && extent.Contains(g.Scopes[f.Origin].Extent)
		}
		return extent.Has(g.Nodes[f.Node])
	}
	return slices.ContainsFunc(a.Halts, func(i int) bool { return within([]int{i}, i) }) ||
		slices.ContainsFunc(a.Backouts, func(b Backout) bool { return within(b.Scopes, b.By) })
}
