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
	remains := Agent{Head: Head{LastID: a.LastID, LastAt: a.LastAt, Features: a.Features}, Journal: journal.Journal{Table: table.Of(a.Journal.Rows())}}
	if slices.ContainsFunc(a.Journal.Rows(), func(r table.Row[ident.ID, journal.Entry]) bool { return r.Value.Kind == journal.Folded }) {
		remains.Touched = a.Touched
	}
	return remains.Encode()
}

// FromFinalJournal returns the root of a completed process, from its remains. Its Touched
// are the peers whose records an undo needs.
func FromFinalJournal(g *graph.Graph, limits process.Limits, remains []byte) (*Agent, error) {
	a := &Agent{Graph: g, Limits: limits}
	if remains != nil {
		var err error
		if a, err = Decode(g, limits, remains); err != nil {
			return nil, err
		}
	}
	a.Last, a.Revoked = g.Main.End.Index, true
	for _, e := range a.Journal.All() {
		// Undo steps leave the claim of what they have replaced.
		n := g.Nodes[e.Node]
		if e.Kind == journal.Effect && n.Op == graph.OpCall && (e.Fate != journal.Undone || e.Claimed && len(n.Covers) > 0) {
			a.Touch(e.Peer)
		}
	}
	return a, nil
}

// Revoke sets an exhumed root to undo its process.
func (a *Agent) Revoke(data map[string]any, kept map[ident.ID]journal.Kept, message string) {
	for _, v := range a.Graph.Data {
		a.Write(v, data[v.Name])
	}
	for id, e := range a.Journal.All() {
		// What has been confirmed is left standing only while the process counts.
		if _, listed := kept[id]; e.Fate == journal.Left && !listed && a.Graph.Process().Extent.Has(a.Graph.Nodes[e.Node]) {
			a.Journal.Mark(id, journal.Standing, "")
		}
	}
	for id, k := range kept {
		a.Kept.Put(id, k)
	}
	a.Abort(CancelledFailure, message)
}
