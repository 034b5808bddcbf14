package status

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A Step is the latest that is known of one node of a graph.
type Step struct {
	State string `json:"state"` // an event of the trail, or active while a branch is there
	Peer  string `json:"peer"`
	Note  string `json:"note,omitempty"`
	Runs  int    `json:"runs,omitempty"` // how often it has been done
}

// Steps returns, by index, the state of each node that has been reached. A status cannot tell that,
// since it names steps by id and a subprocess may repeat those.
func (v View) Steps() map[int]Step {
	nodes, bidders := map[int]Step{}, map[*graph.Node][]string{}
	kept := map[int]Step{}
	for _, e := range v.Trail() {
		if e.Kind.String() == "" || !v.Graph.HasNode(e.Node) {
			continue
		}
		n, s := v.Graph.Nodes[e.Node], Step{e.Kind.String(), v.Group.Label(e.Peer), e.Note, nodes[e.Node].Runs}
		acted := e.Kind == branch.WasDone || e.Kind == branch.WasPrepared
		if acted {
			s.Runs++
		}
		// A contest is shown at the providers whose calls still stand, and as undone once none does.
		if contest := n.Body.Holder; contest != nil && contest.Op == graph.OpContest {
			if acted && !slices.Contains(bidders[contest], s.Peer) {
				bidders[contest] = append(bidders[contest], s.Peer)
			} else if e.Kind == branch.WasUndone || e.Kind == branch.WasRolledBack {
				bidders[contest] = slices.DeleteFunc(bidders[contest], func(peer string) bool { return peer == s.Peer })
				if len(bidders[contest]) == 0 {
					nodes[contest.Index] = Step{s.State, s.Peer, s.Note, nodes[contest.Index].Runs}
				}
			}
		}
		// A step that has left one of its runs standing is not undone, whatever became of the others.
		if e.Kind == branch.WasKept {
			kept[e.Node] = s
		} else if left, found := kept[e.Node]; found && (e.Kind == branch.WasUndone || e.Kind == branch.WasRolledBack) {
			s.State, s.Peer, s.Note = left.State, left.Peer, left.Note
		}
		nodes[e.Node] = s
	}
	for contest, peers := range bidders {
		if s, reached := nodes[contest.Index]; reached {
			s.Peer = cmp.Or(strings.Join(peers, ", "), s.Peer)
			nodes[contest.Index] = s
		}
	}
	for _, w := range v.Rows {
		// A parent that waits for its clones names a step near them, and is not at work on it.
		if _, reached := nodes[w.Node]; reached && len(w.Sent) > 0 && !w.Faulted {
			continue
		}
		shown := v.waiting(w)
		s := Step{"active", shown.Peer, shown.Reason, nodes[w.Node].Runs}
		if w.Faulted {
			s.State = branch.WasFaulted.String()
		}
		nodes[w.Node] = s
	}
	return nodes
}
