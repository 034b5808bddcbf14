package status

import (
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// activityStates gives the state in which an event of the trail leaves an activity.
var activityStates = map[branch.EventKind]string{
	branch.WasDone: "executed", branch.WasCommitted: "executed", branch.WasPrepared: "executing",
	branch.WasSkipped: "skipped", branch.WasFailed: "inError", branch.WasFaulted: "inError",
	branch.WasUndone: "inactive", branch.WasRolledBack: "inactive",
}

// Activities returns the state of each of the activities and
// transactions of the process, as far as the trail has told this peer.
func (v View) Activities() render.State {
	g := v.Graph
	state := render.State{Activities: map[string]render.ActivityState{}, Transactions: map[string]render.TransactionState{}}
	of := make([]render.ActivityState, len(g.Nodes))
	for _, e := range v.Trail() {
		if !g.HasNode(e.Node) {
			continue
		}
		if name := activityStates[e.Kind]; name != "" {
			of[e.Node].State = name
		}
		if k := v.Group.Card(e.Peer); k != nil && g.Nodes[e.Node].Op == graph.OpCall && (e.Kind == branch.WasDone || e.Kind == branch.WasPrepared) {
			of[e.Node].Instance = k.ID
		}
		if e.Kind == branch.WasFailed && e.Expired {
			of[e.Node].State = "expired"
		}
		if e.Kind == branch.Began && e.Scope >= 0 && e.Scope < len(g.Scopes) {
			noteStart(g, state.Transactions, e)
		}
	}
	for _, w := range v.Rows {
		if g.HasNode(w.Node) && w.Token == 0 && !g.Nodes[w.Node].Structural() {
			of[w.Node].State = "executing"
			if w.Toward != 0 || w.Unbound {
				of[w.Node].State = "ready"
			}
		}
	}
	for _, n := range g.Nodes {
		a := &of[n.Index]
		if a.State == "" {
			a.State = impliedState(n, of, v.Ended)
		}
		if n.Step != nil {
			if _, named := state.Activities[n.Name]; !named || a.State != "inactive" {
				state.Activities[n.Name] = *a
			}
		}
	}
	return state
}

// impliedState returns the state of a node that the trail does not name, from
// those of the nodes before it.
func impliedState(n *graph.Node, of []render.ActivityState, ended agent.State) string {
	reached, locked := n.Body.Holder == nil && len(n.In) == 0, false
	if len(n.In) > 0 {
		reached = true
		for _, e := range n.In {
			if from := of[e.From.Index].State; from != "executed" && from != "skipped" {
				closing := e.From.Op == graph.OpClose
				reached, locked = reached && closing, locked || closing
			}
		}
	}
	switch {
	case reached && locked && ended == "":
		return "locked"
	case reached && !locked && n.Structural():
		return "executed"
	case ended == agent.Completed:
		return "skipped"
	}
	return "inactive"
}

// noteStart records when a transaction first began, and the variables with which it first entered a
// step.
func noteStart(g *graph.Graph, transactions map[string]render.TransactionState, e branch.Event) {
	name, entry := g.Scopes[e.Scope].Name, g.Nodes[e.Node].Name
	t, seen := transactions[name]
	if !seen {
		t = render.TransactionState{Began: time.UnixMicro(e.At).UTC(), StartSet: map[string]map[string]any{}}
		transactions[name] = t
	}
	if t.StartSet[entry] == nil {
		t.StartSet[entry] = map[string]any{}
		for i, value := range e.Values {
			if i >= 0 && i < len(g.Variables) {
				t.StartSet[entry][g.Variables[i].Name] = value.V
			}
		}
	}
}
