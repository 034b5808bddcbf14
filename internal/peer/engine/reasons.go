package engine

import (
	"cmp"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
)

// Reasons has what a [Status] says only in prose, for the simulator. Unlike a
// status it is no promise to programs. What format 1 has stored has no codes.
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

// Reasons returns the codes behind the status of a process, or none if it is unknown.
func (c *Engine) Reasons(id string) (r Reasons) {
	p, err := c.lookUp(id)
	if err != nil {
		return r
	}
	if result := c.outcomeOf(p); result != nil {
		r.Kept = map[string][]reason.Code{}
		for _, k := range c.allKept(p, result) {
			effect := c.listKept(p, k).Effect
			r.Kept[effect] = append(r.Kept[effect], k.Code)
		}
	}
	for _, e := range c.trail(p) {
		if e.Code == reason.Cycle || e.Code == reason.Cascade {
			r.Rollbacks = append(r.Rollbacks, e.Code)
		}
	}
	for _, w := range c.rows(p) {
		at, name := cmp.Or(w.Toward, w.Peer), c.waiting(p, w).Signal
		if name != "" && (c.inReach(at) || slices.Contains(c.beyondReach(), c.cards[at])) {
			r.Deliverable = append(r.Deliverable, name)
		}
	}
	return r
}

// allKept returns what the outcome lists as kept, and what janitors have kept since.
func (c *Engine) allKept(p *instance, result *outcome) []kept {
	all := slices.Clip(result.Kept)
	scan(c, p.key(partKept), func(_ string, k *kept) { all = append(all, *k) })
	return all
}

func (c *Engine) listKept(p *instance, k kept) Kept {
	listed := Kept{Step: nodeName(p.graph, k.Node), Peer: c.label(k.Peer), Reason: k.Reason}
	if k.Effect {
		listed.Effect = effectName(p.id, k.ID)
	}
	return listed
}

// because gives a wait its code.
func (w *wait) because(code reason.Code) *wait {
	w.row.Code = code
	return w
}

// withCode adds to what is shown of a row its code, and the signal that it awaits.
func withCode(shown Waiting, p *instance, w row) Waiting {
	shown.Code = w.Code.String()
	if w.Code == reason.Signal && p.graph.HasNode(w.Node) && p.graph.Nodes[w.Node].Step != nil {
		shown.Signal = p.graph.Nodes[w.Node].Step.Target
	}
	return reason.Upgrade(shown)
}

// Awaited returns those of a status's signals that a branch waits for now.
func Awaited(s Status) []string {
	return slices.DeleteFunc(slices.Clone(s.Signals), func(name string) bool {
		return !slices.ContainsFunc(s.Waiting, func(w Waiting) bool { return w.Signal == name })
	})
}
