package judge

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// maxPairs is the most attempts whose every pair is looked at.
const maxPairs = 400

// leadsTo reports whether b follows a in one body.
func (t *trial) leadsTo(a, b *graph.Node) bool {
	set := t.reach[a]
	if set == nil {
		set = &graph.NodeSet{}
		for stack := []*graph.Node{a}; len(stack) > 0; stack = stack[1:] {
			for _, e := range stack[0].Out {
				if !set.Has(e.To) && (!t.flowOnly || e.From.Op != graph.OpClose) {
					set.Add(e.To)
					stack = append(stack, e.To)
				}
			}
		}
		t.reach[a] = set
	}
	return set.Has(b)
}

// lineage returns the holders around n, outermost first, and then n.
func lineage(n *graph.Node) (nodes []*graph.Node) {
	for ; n != nil; n = n.Body.Holder {
		nodes = append(nodes, n)
	}
	slices.Reverse(nodes)
	return nodes
}

// precedes reports whether the definition puts a before b. With rounds, an
// earlier round of a loop does too, and different items of an each never do.
func (t *trial) precedes(a, b *graph.Node, roundsA, roundsB []any) bool {
	pathA, pathB := lineage(a), lineage(b)
	for i := range min(len(pathA), len(pathB)) {
		x, y := pathA[i], pathB[i]
		if x != y {
			return x.Body == y.Body && t.leadsTo(x, y)
		}
		if depth := x.Body.Depth; x.Repeats() && depth < min(len(roundsA), len(roundsB)) {
			if order := value.Compare(roundsA[depth], roundsB[depth]); order != 0 {
				return x.Op == graph.OpLoop && order < 0
			}
		}
	}
	return false
}

// checkOrder looks at every pair of attempts of which one precedes the other.
func (t *trial) checkOrder() {
	var attempts []*attempt
	for _, a := range t.attempts {
		if a.rounds == nil {
			continue
		}
		excused := t.excuse(runOfUndoSteps.when(t.inScript(a.node)), tooManyPairs.when(len(attempts) == maxPairs))
		if !excused {
			attempts = append(attempts, a)
		}
	}
	for i, a := range attempts {
		for _, b := range attempts[i+1:] {
			if a.node == b.node && value.Compare(a.rounds, b.rounds) == 0 {
				t.checkAgain(a, b)
			}
			// An attempt that failed, or was undone, led to nothing.
			live := a.done != 0 && (a.undoing == 0 || a.undoing > b.begun)
			if live && t.precedes(a.node, b.node, a.rounds, b.rounds) {
				t.checkPair(a, b, attempts)
			}
		}
	}
}

// checkPair demands that b, which follows a, began after it and was undone before it.
func (t *trial) checkPair(a, b *attempt, attempts []*attempt) {
	switch {
	case a.done > b.begun && a.undoing == 0 && a.Stands():
		t.report(found("order", "%v began before %v, which precedes it, was done", b, a),
			contest.when(a.node.Step.Providers != nil),
			t.mayStay(a),
			twoLineages.when(t.copied()),
		)
	case a.done > b.begun, a.undoing == 0, b.undoing == 0:
	case b.undone == 0 || b.undone > a.undoing:
		t.report(found("G5", "the undo of %v started before that of %v, which followed it, had ended", a, b),
			contest.when(a.node.Step.Providers != nil),
			partialBackOut.when(t.partsWays(a.node, b.node)),
			listedAsKept.when(t.listed(b)),
			undoneAsOne.when(t.regrouped(a.node, b.node) || t.betweenRuns(a, b, attempts)),
			fenced.when(t.TakenOver),
			abandonedBranch.when(t.Abandoned),
		)
	}
}

func (t *trial) listed(a *attempt) bool {
	_, listed := t.kept[a.Name]
	return listed
}

// checkAgain looks at two attempts at one step in one round.
func (t *trial) checkAgain(a, b *attempt) {
	if (a.doubtful || a.done != 0) && (a.undone == 0 || a.undone > b.begun) {
		t.report(found("G5", "%v began before the attempt before it, %v, was undone", b, a),
			rerun.when(a.done != 0 && t.mayRerun(a.node)),
			contest.when(a.node.Step.Providers != nil),
			t.mayStay(a),
			fenced.when(t.TakenOver),
			twoLineages.when(t.Abandoned || t.Rewound),
		)
	}
}

func absorbs(s *graph.Scope) bool {
	return s.Skips || s.Retries > 0 || s.Kind == graph.AlternativeScope || s.Kind == graph.ReopenScope
}

// blast returns all that may be backed out when s absorbs a failure: s, the
// transactions that the failure may have broken, and their cascades.
func (t *trial) blast(s *graph.Scope) graph.NodeSet {
	if set, known := t.blasts[s]; known {
		return set
	}
	scopes := []*graph.Scope{s}
	for _, inner := range t.graph.Scopes[:s.Index] {
		if inner.Transaction != nil && overlap(t.graph, inner, s) {
			scopes = append(scopes, inner)
		}
	}
	var set graph.NodeSet
	for i := 0; i < len(scopes); i++ {
		set = set.Union(scopes[i].Extent)
		for _, way := range scopes[i].Cascades {
			if !slices.Contains(scopes, way.Sphere) {
				scopes = append(scopes, way.Sphere)
			}
		}
	}
	t.blasts[s] = set
	return set
}

func overlap(g *graph.Graph, a, b *graph.Scope) bool {
	for n := range g.Each(a.Extent) {
		if b.Extent.Has(n) {
			return true
		}
	}
	return false
}

// partsWays reports whether a back-out may take a and leave b after b has
// begun. Then their undos belong to different back-outs.
func (t *trial) partsWays(a, b *graph.Node) bool {
	return slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool {
		if !absorbs(s) || !t.blast(s).Has(a) || s.Extent.Has(b) {
			return false
		}
		// It cannot fail once all of it lies behind b, unless by the clock:
		// its own, or that of a transaction which shares a step with it and goes further.
		for n := range t.graph.Each(s.Extent) {
			if !n.Structural() && !t.precedes(n, b, nil, nil) {
				return true
			}
		}
		return slices.ContainsFunc(t.graph.Scopes[:s.Index+1], func(timed *graph.Scope) bool {
			return timed.Transaction != nil && timed.Limit > 0 && (timed == s || overlap(t.graph, timed, s) && !s.Extent.Contains(timed.Extent))
		})
	})
}

// regrouped reports whether the definition lets a and b be undone in another
// order: they, or steps between them, are undone all at once or by undo steps.
func (t *trial) regrouped(a, b *graph.Node) bool {
	return slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool {
		if s.Transaction == nil || !s.Unordered && s.Script == nil {
			return false
		}
		hull := t.graph.Hull(s.Extent)
		return hull.Has(a) && hull.Has(b)
	})
}

// betweenRuns reports whether a came between two runs of a transaction that is
// undone as one, and b belongs to it. No order can then suit both runs.
func (t *trial) betweenRuns(a, b *attempt, attempts []*attempt) bool {
	return slices.ContainsFunc(t.graph.Scopes, func(s *graph.Scope) bool {
		return s.Transaction != nil && (s.Unordered || s.Script != nil) && t.graph.Hull(s.Extent).Has(b.node) &&
			slices.ContainsFunc(attempts, func(earlier *attempt) bool {
				return s.Members.Has(earlier.node) && earlier.begun < a.begun && (earlier.undoing == 0 || earlier.undoing > b.begun)
			})
	})
}
