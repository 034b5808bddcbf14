package generate

import (
	"errors"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// transactions lays up to count transactions over a unit, beside the ATOMIC
// ones that its steps were written for. They nest and overlap as they fall.
func (w *writer) transactions(u *unit, count int, scripts bool) (all []process.Transaction) {
	for _, t := range u.atomic {
		all = append(all, w.policy(t, false))
	}
	for range count {
		var t process.Transaction
		switch kind := pick(w.dice, "SEQUENCE", "JOIN", "FST", "SPHERE", "SPHERE"); {
		case kind == "SEQUENCE" && len(u.sequences) > 0:
			t = process.Transaction{Type: kind, Steps: w.some(pick(w.dice, u.sequences...))}
		case kind == "JOIN" && len(u.forks) > 0:
			t = w.join(u, scripts)
		case kind == "FST" && len(u.sequences) > 1:
			t = process.Transaction{Type: kind}
			for _, i := range w.Perm(len(u.sequences))[:2] {
				t.Transactions = append(t.Transactions, w.policy(process.Transaction{Type: "SEQUENCE", Steps: w.some(u.sequences[i])}, scripts))
			}
		default:
			t = w.sphere(u, scripts)
		}
		all = append(all, w.policy(t, scripts))
	}
	return all
}

// some returns a part of ids that is not empty, and may have gaps.
func (w *writer) some(ids []string) []string {
	kept := slices.DeleteFunc(slices.Clone(ids), func(string) bool { return w.odds(0.25) })
	if len(kept) == 0 {
		return ids[:1]
	}
	return kept
}

func (w *writer) join(u *unit, scripts bool) process.Transaction {
	t := process.Transaction{Type: "JOIN"}
	for _, branch := range pick(w.dice, u.forks...) {
		if w.odds(0.3) {
			t.Transactions = append(t.Transactions, w.policy(process.Transaction{Type: "SEQUENCE", Steps: branch}, scripts))
		} else {
			t.Steps = append(t.Steps, w.some(branch)...)
		}
	}
	return t
}

func (w *writer) sphere(u *unit, scripts bool) process.Transaction {
	t := process.Transaction{Type: "SPHERE", Backout: pick(w.dice, "", "", "undo", "rerun", "${error.kind == 'service' ? 'retry' : 'undo'}")}
	for _, i := range w.Perm(len(u.all))[:min(len(u.all), w.between(1, 4))] {
		t.Steps = append(t.Steps, u.all[i])
	}
	if w.odds(0.3) {
		t.Proliferation = "cascading"
	}
	if w.odds(0.2) {
		t.Order = "parallel"
	}
	if w.odds(0.2) {
		t.Nesting = "shallow"
	}
	if w.odds(0.15) {
		t.Iterate = new(false)
	}
	if w.odds(0.15) {
		t.Transactions = append(t.Transactions, w.policy(w.sphere(u, scripts), scripts))
	}
	return t
}

func (w *writer) policy(t process.Transaction, scripts bool) process.Transaction {
	t.ID = w.id("t")
	if w.odds(0.5) {
		t.Retries = new(w.IntN(3))
	}
	if w.odds(0.25) {
		t.ForwardRetries = w.between(1, 2)
	}
	if w.odds(0.25) {
		t.OnFailure = "continue"
	}
	if w.odds(0.2) {
		t.MaxDuration = w.limit()
	}
	if w.odds(0.2) {
		t.At = w.somePeer()
	}
	t.BackoutProtected = w.odds(0.2)
	switch {
	case t.Type == "ATOMIC":
	case scripts && w.odds(0.2):
		t.Undo = w.script(place{unit: &unit{}})
	case w.odds(0.1):
		t.Compensation = "RERUN"
	}
	return t
}

// compile makes a graph of def. What is laid at random does not always fit: a
// transaction whose shape is wrong loses its protection, or else is dropped.
func compile(def *process.Definition) *graph.Graph {
	slices.SortFunc(def.Processes, func(a, b process.Definition) int { return strings.Compare(a.Name, b.Name) })
	units := []*process.Definition{def}
	for i := range def.Processes {
		units = append(units, &def.Processes[i])
	}
	// Problems name their transaction through a made-up line.
	lines := 0
	for _, u := range units {
		for i := range u.Transactions {
			lines++
			number(&u.Transactions[i], lines)
		}
	}
	for {
		g, err := graph.Compile(def, process.Limits{})
		if err == nil && !avoidIrreversible(g) {
			return g
		}
		var problems process.Problems
		if !errors.As(err, &problems) {
			continue
		}
		line := problems[len(problems)-1].Line
		if line == 0 {
			panic("the generator wrote an invalid process: " + err.Error())
		}
		for _, u := range units {
			if i := slices.IndexFunc(u.Transactions, func(t process.Transaction) bool { return t.Source[""].Line == line }); i < 0 {
				continue
			} else if t := &u.Transactions[i]; t.BackoutProtected {
				t.BackoutProtected = false
			} else {
				u.Transactions = slices.Delete(u.Transactions, i, i+1)
			}
		}
	}
}

func number(t *process.Transaction, line int) {
	t.Source = process.Source{"": {Line: line}}
	for i := range t.Transactions {
		number(&t.Transactions[i], line)
	}
}

// avoidIrreversible gives another service to the calls that could never bind
// theirs, and reports whether there were any.
func avoidIrreversible(g *graph.Graph) (changed bool) {
	for _, n := range g.Nodes {
		if n.Op == graph.OpCall && n.NeedsUndo && !catalogue[n.Step.Target].Undo && !catalogue[n.Step.Target].ReadOnly {
			n.Step.Target, changed = "book", true
		}
	}
	return changed
}
