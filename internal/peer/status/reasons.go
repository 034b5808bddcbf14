package status

import (
	"slices"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// Reasons has what a status says only in prose, for the simulator. Unlike a status
// it is no promise to programs. What format 1 has stored has no codes.
type Reasons struct {
	// Kept has the codes of the status's Kept, by their Effect. Those that name
	// no effect are together under "".
	Kept map[string][]reason.Code
	// Rollbacks has a code for each time that the trail shows a rollback by
	// another process.
	Rollbacks []reason.Code
	// Deliverable has a signal's name for each branch that awaits one on a peer
	// that this one can reach, if only by courier.
	Deliverable []string
}

// Reasons returns the codes behind the status.
func (v View) Reasons() Reasons {
	r := Reasons{Kept: map[string][]reason.Code{}}
	for _, k := range v.Kept {
		effect := v.listKept(k).Effect
		r.Kept[effect] = append(r.Kept[effect], k.Code)
	}
	for _, e := range v.Trail() {
		if e.Code == reason.Cycle || e.Code == reason.Cascade {
			r.Rollbacks = append(r.Rollbacks, e.Code)
		}
	}
	for _, w := range v.Rows {
		name := v.waiting(w).Signal
		if name != "" && (v.Group.InReach(w.At()) || slices.Contains(v.Group.ByCourier(), v.Group.Card(w.At()))) {
			r.Deliverable = append(r.Deliverable, name)
		}
	}
	return r
}

// withCode adds to what is shown of a row its code, and the signal that it awaits.
func (v View) withCode(shown agent.Waiting, w Row) agent.Waiting {
	shown.Code = w.Code.String()
	if w.Code == reason.Signal && v.Graph.HasNode(w.Node) && v.Graph.Nodes[w.Node].Step != nil {
		shown.Signal = v.Graph.Nodes[w.Node].Step.Target
	}
	return reason.Upgrade(shown)
}

// Awaited returns those of a status's signals that a branch waits for now.
func Awaited(s agent.Status) []string {
	return slices.DeleteFunc(slices.Clone(s.Signals), func(name string) bool {
		return !slices.ContainsFunc(s.Waiting, func(w agent.Waiting) bool { return w.Signal == name })
	})
}
