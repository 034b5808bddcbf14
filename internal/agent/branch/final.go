package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/table"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// FinalJournal returns what is needed to undo a completed process after all, beside
// its variables: its journal. It is nil if there is nothing to undo.
func (a *Agent) FinalJournal() []byte {
	if a.Journal.Len() == 0 {
		return nil
	}
	final := Agent{Head: Head{LastID: a.LastID, LastAt: a.LastAt, Features: a.Features}, Journal: journal.Journal{Table: table.Of(a.Journal.Rows())}}
	if slices.ContainsFunc(a.Journal.Rows(), func(r table.Row[ident.ID, journal.Entry]) bool { return r.Value.Kind == journal.Folded }) {
		// The providers of folded effects cannot be read from the entries at hand.
		final.Touched = a.Touched
	}
	return final.Encode()
}

// FromFinalJournal returns the root of a completed process, made from what
// [Agent.FinalJournal] returned. Its Touched are the peers whose records an undo needs.
func FromFinalJournal(g *graph.Graph, limits process.Limits, final []byte) (*Agent, error) {
	a := &Agent{Graph: g, Limits: limits}
	if final != nil {
		var err error
		a, err = Decode(g, limits, final)
		if err != nil {
			return nil, err
		}
	}
	a.Last, a.Revoked = g.Main.End.Index, true
	for _, e := range a.Journal.All() {
		// An effect that undo steps have replaced counts as undone, but its provider
		// has not heard of that and still has its claim.
		n := g.Nodes[e.Node]
		if e.Kind == journal.Effect && n.Op == graph.OpCall && (e.Fate != journal.Undone || e.Claimed && len(n.Covers) > 0) {
			a.Touch(e.Peer)
		}
	}
	return a, nil
}

// Revoke sets a root from [FromFinalJournal] to undo its process. data and kept are
// those of the outcome.
func (a *Agent) Revoke(data map[string]any, kept map[ident.ID]journal.Kept, message string) {
	for _, v := range a.Graph.Data {
		a.Write(v, data[v.Name])
	}
	for id, e := range a.Journal.All() {
		// An effect that is Left because it was confirmed must now be undone after all.
		// One that is listed as kept stays, and so does the work of undo steps.
		if _, listed := kept[id]; e.Fate == journal.Left && !listed && a.Graph.Process().Extent.Has(a.Graph.Nodes[e.Node]) {
			a.Journal.Mark(id, journal.Standing, "")
		}
	}
	for id, k := range kept {
		a.Kept.Put(id, k)
	}
	a.Abort(CancelledFailure, message)
}
