package graph

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// Compile validates def and flattens it. The error is [process.Problems], with
// everything that is wrong. The graph keeps def, which must not change again.
func Compile(def *process.Definition, limits process.Limits) (g *Graph, err error) {
	value.WithCompiler(limits, func(exprs *value.Compiler) bool {
		c := &compiler{compilation: newCompilation(def, canonical.Limits(limits), exprs), graph: &Graph{}}
		g, err = c.compileAll(def)
		return c.overLimit
	})
	return g, err
}

// compileAll compiles a definition and checks its subprocesses.
func (c *compiler) compileAll(def *process.Definition) (*Graph, error) {
	c.compile(def)
	for i := range def.Processes {
		sub := &def.Processes[i]
		if i > 0 && sub.Name == def.Processes[i-1].Name {
			c.problem(sub.Source.At(""), "there is already a subprocess named %q", sub.Name)
		}
		// One that nothing runs yet is checked all the same.
		if !c.used[sub] && !c.overLimit {
			spare := &compiler{compilation: c.compilation, graph: &Graph{}}
			spare.compile(sub)
		}
	}
	if len(c.problems) > 0 {
		return nil, canonical.Problems(c.problems)
	}
	g := c.graph
	g.Warnings = canonical.Problems(g.Warnings)
	g.Encoded = wire.Marshal(def)
	if len(g.Encoded) > c.limits.DefinitionBytes {
		c.exceed(def.Source.At(""), "definitionBytes", c.limits.DefinitionBytes)
		return nil, c.problems
	}
	g.Hash = sha256.Sum256(g.Encoded)
	return g, nil
}

// A compiler builds one graph.
type compiler struct {
	*compilation
	graph *Graph

	nodes   []*Node // in the order in which they were made
	units   []*unit
	roots   []*Body  // the process and every list of undo steps
	scripts []func() // lists of undo steps that have yet to be built
	scopes  []*draft
	reached map[*Node]NodeSet // memo for leadsTo
}

// A unit is one instance of a definition: the process, or one run of a
// subprocess. Step ids are unique within it.
type unit struct {
	def    *process.Definition
	caller *unit
	repeat bool // another instance of def was built before it
	names  *namespace
	steps  map[string]*placed
	order  []*placed
	ranAt  map[string]*Variable
	checks []func() // to run once all of its steps are placed
}

// A placed step is a step and the nodes that it became.
type placed struct {
	step        *process.Step
	enter, exit *Node
	nodes       []*Node // all of them, its bodies' too, but not its undo steps'
	listStart   *Node
	listEnd     *Node
	previous    *placed
	names       *namespace
	scope       *draft
	followed    bool // by another step of its own list
}

// A draft is a scope whose sets wait for the final numbering.
type draft struct {
	*Scope
	members []*Node
	extent  []*Node
}

// minGuard leaves a holder the time to write and send a heartbeat.
const minGuard = 100 * time.Millisecond

func (c *compiler) compile(def *process.Definition) {
	g, earlier := c.graph, len(c.problems)
	g.Definition = def
	// It has its fields from the start, so that a condition on error.kind is
	// false and not a failure before anything has gone wrong.
	g.Error = c.newVariable("error", map[string]any{"step": "", "kind": "", "message": ""})
	if def.Name == "" {
		c.problem(def.Source.At("name"), "the process needs a name")
	}
	top := c.newUnit(def, nil)
	g.Data = top.names.sorted()
	g.Main = c.unitBody(top, &Body{}, 0)
	c.roots = append(c.roots, g.Main)
	whole := c.newScope(ProcessScope, def.Name, g.Main.Begin, g.Main.End, []*Node{g.Main.Begin})
	whole.Limit = def.Timeout
	if def.Guard != nil {
		if def.Guard.After < minGuard {
			c.problem(def.Source.At("guard.after"), "a guard must wait for at least %s", value.FormatDuration(minGuard))
		}
		g.Guard = binder{c, top.names, g.Main.Begin, def.Source}.site("guard.at", def.Guard.At, "", "")
	}

	transactions := c.declareTransactions()
	if c.overLimit {
		return
	}
	before := len(c.problems)
	for _, u := range c.units {
		if !c.overLimit {
			c.link(u)
		}
	}
	// The checks below need every transition: a missing one would make steps look
	// parallel.
	if linked := len(c.problems) == before; c.overLimit || !c.number() || !linked {
		return
	}
	c.checkRaces()
	for _, t := range transactions {
		if !c.overLimit {
			c.shape(t)
		}
	}
	if len(c.problems) > earlier {
		return
	}
	if len(transactions) > 0 {
		for _, t := range transactions {
			c.attach(t)
		}
		if !c.number() {
			return
		}
	}
	if c.finishScopes(transactions); len(c.problems) > earlier {
		return
	}
	for _, t := range transactions {
		c.warnOfStaleData(t)
	}
	c.finishNodes()
}

func (c *compiler) warn(pos process.Pos, format string, args ...any) {
	c.graph.Warnings = append(c.graph.Warnings, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) newNode(body *Body, op Op, name string) *Node {
	n := &Node{Op: op, Name: name, Body: body}
	c.nodes = append(c.nodes, n)
	body.nodes = append(body.nodes, n)
	return n
}

func connect(from, to *Node, kind EdgeKind) *Edge {
	e := &Edge{From: from, To: to, Kind: kind, Index: len(from.Out)}
	from.Out = append(from.Out, e)
	to.In = append(to.In, e)
	return e
}

func (c *compiler) newScope(kind ScopeKind, name string, first, closer *Node, nodes []*Node) *draft {
	s := &draft{
		Scope:   &Scope{Kind: kind, Name: name, Node: first, Close: closer, Body: first.Body},
		members: nodes,
		extent:  nodes,
	}
	c.scopes = append(c.scopes, s)
	return s
}

// finishNodes derives what a node knows of the nodes below it.
func (c *compiler) finishNodes() {
	g := c.graph
	byIndex := func(a, b *Variable) int { return a.Index - b.Index }
	tidy := func(vars []*Variable) []*Variable {
		slices.SortFunc(vars, byIndex)
		return slices.Compact(vars)
	}
	// Undo steps come after their owners, so going backwards knows what they
	// read before an owner has to capture it.
	nextWork := len(g.Nodes)
	for _, n := range slices.Backward(g.Nodes) {
		if n.Op >= OpCall && n.Op != OpRun && n.Op != OpAlternatives {
			nextWork = n.Index
		}
		n.Works = nextWork <= n.Last
		for _, a := range n.writes {
			n.Writes = append(n.Writes, a.variable)
		}
		for _, a := range n.reads {
			n.Uses = append(n.Uses, a.variable)
		}
		for _, s := range n.Closes {
			if s.Script != nil {
				n.Uses = append(n.Uses, s.Script.Reads...)
			}
		}
		n.Uses, n.Writes = tidy(append(n.Uses, n.Writes...)), tidy(n.Writes)
		if holder := n.Body.Holder; holder != nil {
			holder.Writes = append(holder.Writes, n.Writes...)
		} else if n == n.Body.Begin && n.Body.undo {
			for _, inner := range g.Nodes[n.Index : n.Body.End.Index+1] {
				n.Body.Reads = append(n.Body.Reads, inner.Uses...)
			}
			n.Body.Reads = tidy(n.Body.Reads)
		}
	}
	for _, transactions := range []bool{true, false} {
		for _, n := range g.Nodes {
			if n.Site != nil && (n.Op == OpClose) == transactions {
				g.Sited = append(g.Sited, n)
			}
		}
	}
}
