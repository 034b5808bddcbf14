package undo

import (
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// plan gives a fate to each entry that the back-outs concern. It may run many times as
// clones return, and does not change an entry that is already due.
//
// halted says that all the clones concerned are back. Until then, an entry whose fate
// depends on other entries is only marked Doomed. For example, the undo steps of a
// transaction replace the undos of all its members, some of which may still be away.
func (r *Recovery) plan(halted bool) {
	a := r.a
	for i := range a.Backouts {
		b := &a.Backouts[i]
		if len(b.Reach) > 0 {
			if !halted {
				// The cascade may reach a sphere that has read what these effects wrote.
				// That one must be undone first, so nothing is planned yet.
				continue
			}
			r.settleCascade(b)
			r.hull = nil
		}
		p := planner{a: a, backout: b, halted: halted, concerned: a.Graph.Extent(b.Scopes), whole: map[*graph.Scope]bool{}}
		p.undone = p.concerned
		if b.Sequel == branch.Abort && a.Graph.Definition.RollbackDeclared && !a.Abandoning && !a.Revoked {
			p.undone = r.failedTransactions(b)
		}
		// The outermost scope says which round of the loops around it is meant.
		p.rounds = a.RoundsAt(a.Graph.Scope(slices.Max(b.Scopes)).Body.Begin)
		p.run()
	}
}

// failedTransactions returns what "rollback: declared" undoes. A cancel or a
// timeout of the process fails every transaction that is under way.
func (r *Recovery) failedTransactions(b *branch.Backout) (members graph.NodeSet) {
	g := r.a.Graph
	for _, s := range g.Scopes {
		p := r.a.Scopes.Get(s.Index)
		if s.Transaction != nil && (slices.Contains(b.Scopes, s.Index) || p != nil && p.Entered && !p.Closed) {
			members = members.Union(s.Members)
		}
	}
	return members
}

// A planner plans one back-out.
type planner struct {
	a       *branch.Agent
	backout *branch.Backout
	halted  bool  // all the clones concerned are back
	rounds  []int // the rounds that are backed out, of the loops around the scopes
	// concerned has the nodes of the scopes that are backed out, and undone those of them
	// whose effects are undone. The two differ only under "rollback: declared", which
	// keeps the effects outside the failed transactions.
	concerned, undone graph.NodeSet

	whole   map[*graph.Scope]bool // the answers of isWhole
	closed  map[instance]bool     // the scopes with undo steps that have a Closing entry
	follows map[ident.ID]bool     // the answers of followsUndone
	groups  map[instance]*group
	ordered []*group // the same groups, in the order in which they were made
}

// An instance is a scope, or a node, in one round of the loops around it.
type instance struct {
	scope  *graph.Scope
	node   int
	rounds string
}

// A group is a set of entries that are undone as one. If script is set, the undo steps
// of the scope replace their undos. Otherwise the scope is a sphere with "order:
// parallel", and each is undone by its own service, but all at once.
type group struct {
	scope   *graph.Scope
	script  bool
	members []ident.ID
}

// run gives each entry of the back-out its fate, and then rewires the journal for the
// groups that this has formed.
func (p *planner) run() {
	a := p.a
	var entries []ident.ID
	p.closed, p.groups, p.follows = map[instance]bool{}, map[instance]*group{}, map[ident.ID]bool{}
	for id, e := range a.Journal.All() {
		if e.Fate > journal.Doomed || !p.concerns(e) {
			continue
		}
		// An effect of an earlier try is spared, unless something before it is undone.
		if p.outlives(e) && !p.followsUndone(id) {
			continue
		}
		// A rerun leaves standing what is known to have happened.
		if p.backout.Sequel == branch.Rerun && !e.Doubtful && !e.Prepared {
			if p.halted {
				p.leave(id)
			}
			continue
		}
		entries = append(entries, id)
		if e.Kind == journal.Closing {
			p.closed[p.instance(a.Graph.Scopes[e.Scope], e)] = true
		}
	}
	superseded := p.superseded(entries)
	for _, id := range entries {
		p.place(id, superseded[id])
	}
	if len(p.ordered) > 0 {
		g := newRegrouper(a)
		for i, group := range p.ordered {
			if !p.interlocks(group, p.ordered[:i]) {
				p.gather(g, group)
			}
		}
	}
}

// concerns reports whether e was made in the scopes and the round that are backed out.
func (p *planner) concerns(e *journal.Entry) bool {
	return e.Kind != journal.Marker && p.concerned.Has(p.a.Graph.Nodes[e.Node]) && e.InRound(p.rounds)
}

// place decides the fate of one entry. superseded says that its sphere undoes only the
// last round of a loop, and that the entry is of an earlier one.
func (p *planner) place(id ident.ID, superseded bool) {
	a := p.a
	e := a.Journal.Get(id)
	n := a.Graph.Nodes[e.Node]
	together := p.around(n, func(s *graph.Scope) bool { return s.Unordered })
	once := p.around(n, func(s *graph.Scope) bool { return s.Once })
	if e.Silent {
		a.Journal.Mark(id, journal.Due, journal.Undo)
		return
	}
	by := a.Graph.Scope(p.backout.By)
	scripted := len(n.Covers) > 0 || e.Kind == journal.Opening || e.Kind == journal.Closing
	if !p.halted && (scripted || together != nil || once != nil || !p.undone.Has(n)) {
		a.Journal.Mark(id, journal.Doomed, journal.Undo)
		return
	}
	again := p.backout.Sequel == branch.Retry || p.backout.Sequel == branch.Rerun
	doubtful := e.Doubtful && e.Undoable && !n.NoUndo
	switch cover := p.cover(n, e); {
	case e.Prepared:
		a.Journal.Mark(id, journal.Due, journal.Undo)
	case cover != nil:
		p.join(cover, true, id)
		return
	case e.Kind == journal.Opening || e.Kind == journal.Closing:
		// The undo steps of its scope do not run, so this entry needs no work.
		// It stands if some of the scope does, for a later back-out to find.
		fate := journal.Undone
		if !p.isWhole(a.Graph.Scopes[e.Scope]) {
			fate = journal.Standing
		}
		a.Journal.Mark(id, fate, "")
		return
	case n.Op == graph.OpAsk && !n.Keep && p.undone.Has(n):
		// Undoing an answer is telling its user why. That is left out if the
		// step that asked is itself about to run again.
		if again && (by.Transaction != nil || by.Kind == graph.TailScope || by.Node == n) {
			a.Journal.Mark(id, journal.Undone, "")
		} else {
			a.Journal.Mark(id, journal.Due, journal.Undo).Why = p.backout.Failure.Message
		}
	// A call in doubt is undone if it can be, even in a transaction that keeps its
	// effects. The entries of a Folded one get their fates once they are unfolded.
	case e.Kind == journal.Folded, doubtful:
		a.Journal.Mark(id, journal.Due, journal.Undo)
	case by.Kind == graph.TailScope && (!e.Undoable || n.Keep):
		// Another process has forced this rollback, and the effect was made
		// while its demand was on the way.
		p.fault(id, "it cannot be undone, and is about to be done again")
	case e.Doubtful && again:
		p.fault(id, "it may have happened and cannot be undone, so nothing else is tried")
	case !p.undone.Has(n):
		a.Keep(id, reason.None, "it lies outside the failed transactions, and rollback is declared")
	case n.NoUndo:
		a.Keep(id, reason.None, "its step has undo: false")
	case n.Keep:
		a.Keep(id, reason.None, "its transaction does not undo it")
	case superseded:
		a.Keep(id, reason.None, "its sphere undoes only the last round")
	case !e.Undoable && e.Doubtful:
		a.Keep(id, reason.None, "it may have happened, and its service has no undo")
	case !e.Undoable:
		a.Keep(id, reason.None, "its service has no undo")
	default:
		a.Journal.Mark(id, journal.Due, journal.Undo)
	}
	if together != nil && e.Fate == journal.Due {
		p.join(together, false, id)
	}
}

// fault leaves an entry to a person, and holds up the back-out until then.
func (p *planner) fault(id ident.ID, why string) {
	e := p.a.Journal.Mark(id, journal.Due, journal.Undo)
	e.Fault = why + ": " + p.backout.Failure.Message
	p.a.Tell(branch.Event{Node: e.Node, Kind: branch.WasFaulted, Peer: e.Peer, Note: e.Fault})
}

// around returns the outermost scope that has n as a member, is undone as a whole, and
// satisfies wanted. It returns nil if there is none.
func (p *planner) around(n *graph.Node, wanted func(*graph.Scope) bool) *graph.Scope {
	for _, s := range slices.Backward(n.Scopes) {
		if wanted(s) && s.Members.Has(n) && p.isWhole(s) {
			return s
		}
	}
	return nil
}

// isWhole reports whether the back-out undoes every member of s.
func (p *planner) isWhole(s *graph.Scope) bool {
	whole, known := p.whole[s]
	if !known {
		whole = p.undone.Contains(s.Members)
		p.whole[s] = whole
	}
	return whole
}

// cover returns the scope whose undo steps replace the undo of e, or nil. The
// outermost wins. A step's own undo steps apply only once it has succeeded.
func (p *planner) cover(n *graph.Node, e *journal.Entry) *graph.Scope {
	if p.backout.Sequel == branch.Rerun {
		return nil
	}
	var own *graph.Scope
	covers := n.Covers
	if e.Kind == journal.Opening || e.Kind == journal.Closing {
		// The entry is filed under the transaction's first node. That may be a loop which
		// only contains a member, and then its Covers lack the transaction.
		own = p.a.Graph.Scopes[e.Scope]
		if own.Transaction != nil && !slices.Contains(covers, own) {
			covers = append(slices.Clip(covers), own)
		}
	}
	for _, s := range covers {
		// The Opening or Closing of a scope belongs to that scope or to one around it.
		aroundOwn := own == nil || s.Index >= own.Index && s.Members.Contains(own.Members)
		switch {
		case !p.isWhole(s), !aroundOwn:
		case s.Transaction != nil, p.closed[p.instance(s, e)]:
			return s
		}
	}
	return nil
}

// instance returns the instance of s that e belongs to. For a scope that undoes only the
// last round of a loop, all rounds are one instance.
func (p *planner) instance(s *graph.Scope, e *journal.Entry) instance {
	rounds := e.Rounds[:min(len(e.Rounds), s.Body.Depth)]
	if s.Once {
		rounds = itemsOnly(s.Body, rounds)
	}
	return instance{scope: s, rounds: fmt.Sprint(rounds)}
}

// itemsOnly returns rounds with those of the loops around body set to zero, so that only
// the items of eaches tell two instances apart.
func itemsOnly(body *graph.Body, rounds []int) []int {
	rounds = slices.Clone(rounds)
	for holder := body.Holder; holder != nil; holder = holder.Body.Holder {
		if depth := holder.Body.Depth; holder.Op == graph.OpLoop && depth < len(rounds) {
			rounds[depth] = 0
		}
	}
	return rounds
}

// superseded returns the effects that a later round of the same step follows, in spheres
// with "iterate: false". Those undo the last round and keep the others.
func (p *planner) superseded(entries []ident.ID) map[ident.ID]bool {
	a := p.a
	latest, earlier := map[instance]ident.ID{}, map[ident.ID]bool{}
	for _, id := range entries {
		e := a.Journal.Get(id)
		n := a.Graph.Nodes[e.Node]
		if e.Kind != journal.Effect || p.around(n, func(s *graph.Scope) bool { return s.Once }) == nil {
			continue
		}
		key := instance{node: e.Node, rounds: fmt.Sprint(itemsOnly(n.Body, e.Rounds))}
		if last, seen := latest[key]; seen && slices.Compare(a.Journal.Get(last).Rounds, e.Rounds) > 0 {
			earlier[id] = true
		} else {
			earlier[last], latest[key] = seen, id
		}
	}
	return earlier
}

// join adds an entry to the group for its instance of s.
func (p *planner) join(s *graph.Scope, script bool, id ident.ID) {
	key := p.instance(s, p.a.Journal.Get(id))
	if script {
		// One scope can have a group of each kind, so their keys must differ.
		key.node = -1
	}
	g := p.groups[key]
	if g == nil {
		g = &group{scope: s, script: script}
		p.groups[key], p.ordered = g, append(p.ordered, g)
	}
	g.members = append(g.members, id)
}

// interlocks reports whether g and an earlier group are both to be undone all at once,
// while one has a member among or between the members of the other. Regrouping both
// would let an effect be undone before one that followed it, so g is left in its order.
func (p *planner) interlocks(g *group, earlier []*group) bool {
	if g.script {
		return false
	}
	within := func(inner, outer *graph.Scope) bool {
		hull := p.a.Graph.Hull(outer.Members)
		for n := range p.a.Graph.Each(inner.Members) {
			if hull.Has(n) {
				return true
			}
		}
		return false
	}
	seen := map[*graph.Scope]bool{g.scope: true}
	return slices.ContainsFunc(earlier, func(other *group) bool {
		fresh := !other.script && !seen[other.scope]
		seen[other.scope] = seen[other.scope] || fresh
		return fresh && (within(g.scope, other.scope) || within(other.scope, g.scope))
	})
}

// gather makes a group one step of the sweep. If undo steps replace the undos of its
// members, those count as undone at once, and a Script entry is due in their place.
func (p *planner) gather(r *regrouper, g *group) {
	a := p.a
	base := journal.Entry{Kind: journal.Marker, Node: g.scope.Node.Index, Rounds: p.rounds}
	if g.script {
		// The undo steps see the variables of the scope's latest Opening or Closing.
		var latest *journal.Entry
		for _, id := range g.members {
			e := a.Journal.Mark(id, journal.Undone, "")
			own := e.Scope == g.scope.Index && (e.Kind == journal.Opening || e.Kind == journal.Closing)
			if own && (latest == nil || slices.Compare(append(slices.Clip(e.Rounds), int(e.Kind)), append(slices.Clip(latest.Rounds), int(latest.Kind))) > 0) {
				latest = e
			}
		}
		base.Kind, base.Scope, base.Fate, base.Verb = journal.Script, g.scope.Index, journal.Due, journal.Undo
		base.Values = a.ScriptValues(g.scope, latest, p.backout.Failure)
	}
	r.regroup(g.members, base, !g.script)
}
