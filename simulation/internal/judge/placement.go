package judge

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// checkPlacement demands that a call has gone to a provider that its step may use,
// as far as that follows from the scenario alone.
func (t *trial) checkPlacement(a *attempt) {
	if allowed := a.Service.Allow; len(allowed) > 0 && !slices.Contains(allowed, t.home) {
		t.breach("placement", "%v was called for a process from %s, which its service does not allow", a, t.home)
	}
	if a.node == nil {
		return
	}
	step := a.node.Step
	if step.Peer != "" && !strings.Contains(step.Peer, "${") && value.Name(step.Peer) != value.Name(a.Peer) {
		t.breach("placement", "%v was to be called on %s", a, step.Peer)
	}
	if step.Where != "" && t.neverMeets(a.Peer, step.Where) {
		t.breach("placement", "%v was called on a peer that does not meet %q", a, step.Where)
	}
}

// neverMeets reports whether a condition is false of a peer throughout the run. One
// that reads a variable, or a key that an action sets, may be true at some time.
func (t *trial) neverMeets(peer, where string) bool {
	for _, a := range t.setup.Actions {
		for key := range a.Values {
			if a.Kind == world.Context && strings.Contains(where, key) {
				return false
			}
		}
	}
	condition, err := value.CompileTemplate("${"+where+"}", process.Limits{})
	if err != nil || slices.ContainsFunc(condition.Reads(), func(name string) bool { return name != "peer" }) {
		return false
	}
	p := t.setup.Peers[slices.IndexFunc(t.setup.Peers, func(p world.Peer) bool { return p.Name == peer })]
	holds, err := condition.Holds(func(string) any { return map[string]any{"id": p.Name, "name": p.Name, "context": p.Context} })
	return err != nil || !holds // "A peer that lacks a key fails where."
}
