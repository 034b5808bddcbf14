package branch

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// A Question is an ask step with its templates filled in.
type Question struct {
	User, Title string
	Show        any
	Options     [][]any // for each field; nil where it has none
	// Why is the failure that the last answer led to, if it is asked again.
	Why *Failure
}

// An Answer is what a person has entered in a form. It is remembered so that a retry
// does not show them the same form twice.
type Answer struct {
	Node   int        `cbor:"1,keyasint,omitempty"`
	Rounds []int      `cbor:"2,keyasint,omitempty"`
	Values wire.Value `cbor:"3,keyasint"`
}

// UserName returns the one spelling by which a user is known. Space around a name
// cannot be seen, and a phone's keyboard adds it unasked, so it does not count.
func UserName(typed string) string { return value.Name(strings.TrimSpace(typed)) }

// Question returns what n asks.
func (a *Agent) Question(n *graph.Node) (q Question, err error) {
	env := a.Env()
	q.User, err = n.Form.User.Text(env)
	if err != nil {
		return q, err
	}
	q.User = UserName(q.User)
	q.Title, err = n.Form.Title.Text(env)
	if err != nil {
		return q, err
	}
	q.Show, err = n.Form.Show.Eval(env)
	if err != nil {
		return q, err
	}
	for i, formula := range n.Form.Options {
		value, err := formula.Eval(env)
		options, _ := value.([]any)
		if err == nil && formula != nil && len(options) == 0 {
			err = fmt.Errorf("the options of %s must be a list that is not empty", n.Step.Question.Fields[i].Name)
		}
		if err != nil {
			return q, err
		}
		q.Options = append(q.Options, options)
	}
	q.Why = a.reopenings(n).Failure
	return q, nil
}

// reopenings returns the record of how often n has been asked again, and why.
func (a *Agent) reopenings(n *graph.Node) Progress {
	for _, s := range n.Scopes {
		if p := a.Scopes.Get(s.Index); p != nil && s.Kind == graph.ReopenScope && s.Node == n {
			return *p
		}
	}
	return Progress{}
}

// answerKey identifies a form by all that it shows. It includes the count of reopenings,
// since a question that is reopened needs a new answer even if it looks the same.
func (a *Agent) answerKey(n *graph.Node, q Question) uint64 {
	sum := sha256.Sum256(wire.Marshal([]any{n.Index, a.RoundsAt(n), a.reopenings(n).Tries, q.User, q.Title, q.Show, q.Options}))
	return binary.BigEndian.Uint64(sum[:])
}

// ask begins an ask step, which is over at once if its form has been answered.
func (a *Agent) ask(n *graph.Node) error {
	q, err := a.Question(n)
	if err != nil {
		return err
	}
	a.move(n, Running).Ticket = a.NewID()
	if known := a.Answers.Get(a.answerKey(n, q)); known != nil {
		a.Answer(n, q, known.Values.V)
	}
	return nil
}

// Answer ends an ask step with what its user has said.
func (a *Agent) Answer(n *graph.Node, q Question, values any) {
	rounds := a.RoundsAt(n)
	// The answer is worth remembering only if something can make the step run again.
	if a.Isolation != nil || slices.ContainsFunc(n.Scopes, (*graph.Scope).Rewinds) {
		a.Answers.DeleteFunc(func(_ uint64, old *Answer) bool { return old.Node == n.Index && slices.Equal(old.Rounds, rounds) })
		a.Answers.Put(a.answerKey(n, q), Answer{n.Index, rounds, wire.Value{V: values}})
	}
	// An answer is an effect, whose undo tells its user why it no longer counts.
	v := a.Visits.Edit(n.Index)
	v.After = a.Append(journal.Entry{Node: n.Index, Peer: a.Here.Peer, User: q.User, After: following(v.After), Rounds: rounds, Traits: journal.Traits{Undoable: true}})
	a.Bound = 0
	a.Complete(n, values)
}
