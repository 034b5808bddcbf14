package form

import (
	"cmp"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Task returns the question that an agent puts at the node n, as its user is shown it.
func Task(process string, a *branch.Agent, n *graph.Node, q branch.Question) agent.Task {
	t := agent.Task{
		ID: ident.Qualified(process, a.Visits.Get(n.Index).Ticket), Kind: "question", Process: process, Name: a.Graph.Definition.Name, Step: n.Name,
		User: q.User, Title: cmp.Or(q.Title, n.Name), Show: q.Show, Fields: []agent.Field{},
	}
	for i, f := range n.Step.Question.Fields {
		field := agent.Field{Name: f.Name, Type: cmp.Or(f.Type, "text"), Options: q.Options[i]}
		if f.Type == "" && field.Options != nil {
			field.Type = "choice"
		}
		t.Fields = append(t.Fields, field)
	}
	if q.Why != nil {
		t.Reason, t.CanGiveUp = q.Why.Step+" failed: "+q.Why.Message, true
	}
	return t
}
