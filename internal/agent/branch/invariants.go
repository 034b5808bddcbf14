package branch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// Each type here states its invariants, and an error begins with the type and the
// number of the one that is broken. They hold whenever an agent is stored or
// sent, but not in the middle of a step. Checking them changes nothing.

// Valid returns the first invariant that the agent or one of its records breaks.
// It takes time roughly in proportion to [Agent.Rows]. Package journal states those
// of the journal and its entries.
//
//  1. An entry is Lent if and only if exactly one clone has it in its Entries.
//  2. The effect of a task that begins one is not in the journal yet. That of any
//     other task is there, and is Due.
//  3. The territory of a Branch or Worker clone lies inside the agent's own.
//  4. No two such territories overlap, except that Workers for different items
//     share one body. A dismissed bid has no territory any more.
//  5. The agent has visits only to nodes of its territory.
//  6. A node is Away only while the territory of a Branch clone begins there,
//     unless the agent is Abandoning and so may have given that clone up.
//  7. An agent with clones out has a sync point for them to return to.
//  8. A rerun undoes only effects that are in doubt or prepared. That shows while it
//     is the only back-out, unless a scope inside it absorbs failures: it may then have
//     taken over the undos that such a scope had begun.
func (a *Agent) Valid() error {
	if err := a.valid(); err != nil {
		return err
	}
	if err := a.Journal.Valid(); err != nil {
		return err
	}
	for id, c := range a.Clones.All() {
		if err := c.valid(); err != nil {
			return fmt.Errorf("%w (clone %x)", err, id)
		}
	}
	return cmp.Or(a.validLoans(), a.validTask(), a.validTerritories(), a.validRerun())
}

// Rows returns the number of records that [Agent.Valid] looks at.
func (a *Agent) Rows() int { return a.Journal.Len() + a.Clones.Len() + a.Visits.Len() }

// validLoans checks invariant 1.
func (a *Agent) validLoans() error {
	var lent, borrowed []ident.ID
	for id, e := range a.Journal.All() {
		if e.Fate == journal.Lent {
			lent = append(lent, id)
		}
	}
	for _, c := range a.Clones.All() {
		borrowed = append(borrowed, c.Entries...)
	}
	slices.Sort(borrowed)
	if !slices.Equal(lent, borrowed) {
		return fmt.Errorf("agent 1: the entries %x are lent, and its clones have %x", lent, borrowed)
	}
	return nil
}

// validTask checks invariant 2.
func (a *Agent) validTask() error {
	t := a.Task
	if t == nil {
		return nil
	}
	switch e := a.Journal.Get(t.Effect); {
	case t.Verb.Begins() && e != nil:
		return fmt.Errorf("agent 2: effect %x is in the journal while its %s goes on", t.Effect, t.Verb)
	case !t.Verb.Begins() && (e == nil || e.Fate != journal.Due):
		return fmt.Errorf("agent 2: it calls the %s of effect %x, which is not due", t.Verb, t.Effect)
	}
	return nil
}

// validTerritories checks invariants 3 to 7.
func (a *Agent) validTerritories() error {
	var out []*Clone
	for _, c := range a.Clones.All() {
		if (c.Role == Branch || c.Role == Worker) && !c.Dismissed {
			out = append(out, c)
		}
	}
	slices.SortFunc(out, func(x, y *Clone) int { return cmp.Or(x.First-y.First, x.Item-y.Item) })
	for i, c := range out {
		if c.First < a.First || c.Last > a.Last {
			return fmt.Errorf("agent 3: a clone has the nodes %d to %d, and the agent only %d to %d", c.First, c.Last, a.First, a.Last)
		}
		if i == 0 {
			continue
		}
		b := out[i-1]
		sameBody := b.Role == Worker && c.Role == Worker && b.First == c.First && b.Last == c.Last
		if c.First <= b.Last && (!sameBody || b.Item == c.Item) {
			return fmt.Errorf("agent 4: two clones have node %d", c.First)
		}
	}
	for node, v := range a.Visits.All() {
		if node < a.First || node > a.Last {
			return fmt.Errorf("agent 5: it has visited node %d, and has only %d to %d", node, a.First, a.Last)
		}
		if v.State != Away || a.Abandoning {
			continue
		}
		at, found := slices.BinarySearchFunc(out, node, func(c *Clone, node int) int { return c.First - node })
		if !found || out[at].Role != Branch {
			return fmt.Errorf("agent 6: node %d is away, and no clone has it", node)
		}
	}
	if a.Clones.Len() > 0 && a.SyncPoint == 0 {
		return errors.New("agent 7: it has clones out, and no sync point")
	}
	return nil
}

// validRerun checks invariant 8.
func (a *Agent) validRerun() error {
	if len(a.Backouts) != 1 || a.Backouts[0].Sequel != Rerun {
		return nil
	}
	rerun := a.Backouts[0]
	extent := a.Graph.Extent(rerun.Scopes)
	for _, s := range a.Graph.Scopes[:rerun.By] {
		absorbs := s.Retries > 0 || s.Skips || s.Kind == graph.AlternativeScope || s.Kind == graph.ReopenScope
		if absorbs && extent.Contains(s.Extent) {
			return nil
		}
	}
	for id, e := range a.Journal.All() {
		if e.Kind == journal.Effect && (e.Fate == journal.Due || e.Fate == journal.Lent) && e.Verb == journal.Undo && !e.Doubtful && !e.Prepared && extent.Has(a.Graph.Nodes[e.Node]) {
			return fmt.Errorf("agent 8: a rerun undoes effect %x, which is known to have happened", id)
		}
	}
	return nil
}

// valid returns the first invariant that the head or its task breaks.
//
//  1. The root, and only the root, is branch zero.
//  2. The root has no parent to return to or to be recalled by.
//  3. Only the root decides the outcome, so only the root is Ending.
//  4. An agent has Halts only if it is Recalled.
//  5. Touched is sorted and has no peer twice.
func (h *Head) valid() error {
	switch root := h.Role == Root; {
	case root != (h.Branch == 0):
		return fmt.Errorf("head 1: branch %x has role %d", h.Branch, h.Role)
	case root && (h.Parent != 0 || h.Return != 0 || h.Recalled):
		return errors.New("head 2: the root has a parent")
	case !root && h.Ending:
		return errors.New("head 3: a clone is ending the process")
	case len(h.Halts) > 0 && !h.Recalled:
		return errors.New("head 4: it is halted but not recalled")
	case !Ascending(h.Touched):
		return errors.New("head 5: the peers that it has touched are out of order")
	case h.Task != nil:
		return h.Task.valid()
	}
	return nil
}

// Ascending reports whether a list is sorted and has nothing twice.
func Ascending[T cmp.Ordered](list []T) bool {
	for i := 1; i < len(list); i++ {
		if list[i-1] >= list[i] {
			return false
		}
	}
	return true
}

// valid returns the first invariant that the task breaks.
//
//  1. It names its effect and has a verb.
//  2. It is Prepared if and only if its verb is Prepare.
//  3. Only a task that begins an effect is ReadOnly, and not if it is Claimed: a
//     claimed read needs an entry, by which to give up the claim. It is Silent
//     instead, which only a claimed task is.
//  4. A Queued task is Claimed and begins an effect, and no call has been made for it.
//  5. The guard's permission is Granted only to a task that has Asked.
//  6. A task whose holder was Lost begins an effect, had Asked, and is Doubtful.
//     It waits for a person, so it has no call open.
func (t *Task) valid() error {
	switch begins := t.Verb.Begins(); {
	case t.Effect == 0 || t.Verb == "":
		return errors.New("task 1: it has no effect or no verb")
	case t.Prepared != (t.Verb == journal.Prepare):
		return fmt.Errorf("task 2: its verb is %s, and Prepared is %t", t.Verb, t.Prepared)
	case t.ReadOnly && (!begins || t.Claimed), t.Silent && !t.Claimed:
		return errors.New("task 3: it is the wrong kind of read")
	case t.Queued && (!t.Claimed || !begins || t.Open != 0 || t.Repeats > 0):
		return errors.New("task 4: it is queued, but has no claim or has been called")
	case t.Granted && !t.Asked:
		return errors.New("task 5: it has a permission that it has not asked for")
	case t.Lost != 0 && (!begins || !t.Asked || !t.Doubtful || t.Open != 0):
		return errors.New("task 6: its holder was lost, but it does not wait in doubt")
	}
	return nil
}

// valid returns the first invariant that the record of a clone breaks.
//
//  1. No clone is a root.
//  2. A Sweeper has no territory, and any other clone has at least one node.
//  3. Sweepers and Scripted clones have Entries, and no others do.
//  4. Only a Worker Expires or is Dismissed, and never both.
//  5. A clone has Halts only if it is Recalled.
//  6. It says where the clone was Sent, or no order could find that.
func (c *Clone) valid() error {
	switch {
	case c.Role == Root:
		return errors.New("clone 1: it is a root")
	case (c.Role == Sweeper) != (c.Last < c.First):
		return fmt.Errorf("clone 2: it has role %d and the nodes %d to %d", c.Role, c.First, c.Last)
	case (c.Role == Sweeper || c.Role == Scripted) != (len(c.Entries) > 0):
		return fmt.Errorf("clone 3: it has role %d and %d entries", c.Role, len(c.Entries))
	case c.Role != Worker && (c.Dismissed || c.Expires != 0), c.Dismissed && c.Expires != 0:
		return errors.New("clone 4: it has a time limit that it cannot have")
	case len(c.Halts) > 0 && !c.Recalled:
		return errors.New("clone 5: it is halted but not recalled")
	case c.Sent == 0:
		return errors.New("clone 6: it has been sent nowhere")
	}
	return nil
}
