package world

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/peer/audit"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// A lineage is the agents of a process in its latest epoch, wherever they are, as
// the peers have last made them durable. No peer sees all of that, so the world
// checks its invariants.
//
// An agent in a letter counts as it was when it left, and a clone that has
// returned counts until its parent has taken it in. The copy that a sender keeps
// and a guard's checkpoints do not count, since they do not run. When a guard runs
// its checkpoints, or a completed process is undone, a new epoch begins and with
// it a new lineage: the agents of the old one may go on for a while, and are ignored.
//
// An abandon and a restored backup start a second copy of an agent within one
// epoch, on purpose. From then on nothing is claimed of the process.
type lineage struct {
	epoch  uint64
	agents map[ident.ID]*account
	// owed has the effects that steps of this epoch have begun, and whose providers
	// have not begun to undo them.
	owed   map[ident.ID]bool
	folded bool // a loop has left a part of its journal behind
	over   bool // it has been abandoned, or has broken an invariant

	size   int // the records that the last check looked at
	credit int // those that the next may look at
}

// An account is what a lineage needs of one agent.
type account struct {
	holder   string // empty while it is in a letter
	returned bool
	stale    bool // it was too large to read, so the rest is out of date

	parent  ident.ID
	land    territory
	clones  map[ident.ID]territory
	effects []ident.ID // in its journal and not lent, or being begun by its task
}

type territory struct{ first, last int }

// creditPerBatch is the size up to which a lineage is checked after every batch.
// A larger one waits for as many more batches as it is larger, so that a wide
// fork does not take quadratic time.
const creditPerBatch = 256

// checkLineages takes in a batch that p has just made durable.
func (w *world) checkLineages(p *peer, out *engine.Output) {
	for _, id := range slices.Sorted(maps.Keys(out.Custody)) {
		if w.lineages == nil {
			w.lineages = map[string]*lineage{}
		}
		if w.lineages[id] == nil {
			w.lineages[id] = &lineage{}
		}
		l, i := w.lineages[id], w.processIndex(id)
		l.over = l.over || p.restored || i >= 0 && w.record.Processes[i].Abandoned
		if err := l.take(p.Name, out.Custody[id]); err != nil {
			l.over = true
			w.complain("invariant broken: %v; after a batch of %s, in process %s", err, p.Name, id)
		}
	}
}

// take applies what a peer has done, and returns the invariant that this breaks.
func (l *lineage) take(peer string, news *audit.Custody) error {
	l.over = l.over || news.Abandoned
	if l.over || news.Epoch < l.epoch {
		return nil
	}
	if l.agents == nil || news.Epoch > l.epoch {
		*l = lineage{epoch: news.Epoch, agents: map[ident.ID]*account{}, owed: map[ident.ID]bool{}}
	}
	l.folded = l.folded || news.Folded
	for id, stands := range news.Effects {
		if stands {
			l.owed[id] = true
		} else {
			delete(l.owed, id)
		}
	}
	for _, seen := range news.Agents {
		id := seen.Agent.Branch
		if old := l.agents[id]; old != nil && old.holder != "" && old.holder != peer {
			return fmt.Errorf("lineage 1: branch %x has run on %s while %s has it", id, peer, old.holder)
		}
		l.agents[id] = accountOf(peer, seen)
	}
	l.credit += creditPerBatch
	if l.credit < l.size {
		return nil
	}
	l.credit = 0
	return l.valid()
}

func accountOf(peer string, seen audit.Sighting) *account {
	a := seen.Agent
	k := &account{returned: seen.Returned, stale: seen.Large, parent: a.Parent, land: territory{a.First, a.Last}}
	if !seen.Left {
		k.holder = peer
	}
	if k.stale {
		return k
	}
	if a.Clones.Len() > 0 {
		k.clones = make(map[ident.ID]territory, a.Clones.Len())
	}
	for id, c := range a.Clones.All() {
		k.clones[id] = territory{c.First, c.Last}
	}
	for id, e := range a.Journal.All() {
		if e.Kind == journal.Effect && e.Fate != journal.Lent {
			k.effects = append(k.effects, id)
		}
	}
	if a.Task != nil && a.Task.Verb.Begins() {
		k.effects = append(k.effects, a.Task.Effect)
	}
	return k
}

// valid returns the first invariant that the lineage breaks, and forgets the clones
// that their parents have taken in. It has no verdict while an account is stale.
//
//  1. An agent is with one peer at a time. That is checked as each batch is taken.
//  2. The agents are one tree: each but the root is a clone that its parent waits
//     for, and each clone that is waited for exists.
//  3. A clone has the territory that its parent has on record. Each agent keeps
//     those of its own clones nested and apart (see [branch.Agent.Valid]), so all
//     the territories of the tree nest and do not overlap.
//  4. No effect is in two journals. An entry that is lent counts for the borrower.
//  5. Every effect that is owed is in a journal, or is being begun by a task. This
//     is not checked once a loop has left a part of its journal with some peer.
func (l *lineage) valid() error {
	l.size = len(l.agents)
	for _, k := range l.agents {
		if k.stale {
			return nil
		}
	}
	maps.DeleteFunc(l.agents, func(id ident.ID, k *account) bool { return k.returned && !l.awaited(id, k) })

	// Errors are compared, so that the order of a map does not choose between them.
	var first error
	breach := func(format string, args ...any) {
		if err := fmt.Errorf(format, args...); first == nil || err.Error() < first.Error() {
			first = err
		}
	}
	var carried []ident.ID
	for id, k := range l.agents {
		if id != 0 && !l.awaited(id, k) {
			breach("lineage 2: no parent waits for branch %x", id)
		}
		for cloneID, land := range k.clones {
			if clone := l.agents[cloneID]; clone == nil || clone.parent != id {
				breach("lineage 2: branch %x waits for a clone %x, which it does not have", id, cloneID)
			} else if clone.land != land {
				breach("lineage 3: branch %x has the nodes %v, and its parent gave it %v", cloneID, clone.land, land)
			}
		}
		carried = append(carried, k.effects...)
	}
	l.size += len(carried)
	slices.Sort(carried)
	for i := 1; i < len(carried); i++ {
		if carried[i-1] == carried[i] {
			breach("lineage 4: effect %x is in two journals", carried[i])
		}
	}
	for id := range l.owed {
		if _, found := slices.BinarySearch(carried, id); !found && !l.folded {
			breach("lineage 5: effect %x is in no journal", id)
		}
	}
	return first
}

func (l *lineage) awaited(id ident.ID, k *account) bool {
	parent := l.agents[k.parent]
	if parent == nil {
		return false
	}
	_, listed := parent.clones[id]
	return listed
}
