package graph

import (
	"crypto/sha256"
	"sync/atomic"

	"github.com/sojourn-engine/sojourn/process"
)

// A Graph is a valid definition, flattened for agents to walk. It is immutable.
//
// Nodes are numbered in preorder of the dominator tree, with siblings in
// topological order. Two things follow, and the engine rests on both: every
// edge leads to a higher number, and the nodes that can only be reached through
// n are exactly n.Index to n.Last. That range is what a clone takes with it.
//
// Stored agents refer to nodes, scopes and variables by number, so the
// numbering of a given definition is part of the storage format.
type Graph struct {
	Definition *process.Definition
	Encoded    []byte // the definition as it is stored and sent
	Hash       [sha256.Size]byte
	Warnings   process.Problems

	Main      *Body
	Nodes     []*Node
	Scopes    []*Scope // from the innermost to the process itself
	Variables []*Variable
	Data      []*Variable // the process's own variables, by name
	Error     *Variable   // the latest failure that was absorbed
	Sited     []*Node     // the nodes that have a Site, transactions first
	Guard     *Site       // nil unless the definition names its guard
}

// Process returns the scope of the whole process.
func (g *Graph) Process() *Scope { return g.Scopes[len(g.Scopes)-1] }

// HasNode reports whether i is the index of a node.
func (g *Graph) HasNode(i int) bool { return 0 <= i && i < len(g.Nodes) }

// An Op is what happens at a node.
type Op uint8

// The operations. Blocks, parallels and choices need none of their own: they
// become edges between two OpPass nodes.
const (
	OpPass Op = iota
	OpSet
	OpFail
	OpClose // a transaction has succeeded
	OpEnd   // a body has finished

	// These take time.
	OpCall
	OpSleep
	OpAsk
	OpAwait

	// These hold bodies.
	OpRun
	OpAlternatives
	OpLoop
	OpEach
	OpContest // its body is the call, run once for each provider
)

// A Node is one place in a graph.
type Node struct {
	Index, Last int
	Op          Op
	Name        string        // the id of its step or transaction
	Step        *process.Step // nil for a node that only gives structure
	Body        *Body         // the body that it lies in
	Bodies      []*Body       // the bodies that it holds
	Dominator   *Node         // the immediate one; nil at the beginning of a body
	// Works says that something in Index to Last takes time, so that the
	// range is worth a clone.
	Works bool

	In, Out  []*Edge
	JoinAll  bool  // it is dead unless all of its transitions in are live
	SplitOne bool  // only the first transition out whose condition holds is taken
	Site     *Site // where the branches that meet here do so

	If       *Formula
	Argument *Formula // a call's input, a loop's test, the list of an each, a message, a moment
	Result   *Formula // what an each collects, or how a contest ranks
	Provider *Site    // how a call or a contest chooses among providers
	Form     *Form
	Assign   []Assignment
	Into     *Variable
	Item     *Variable   // each: the item; contest: the provider
	RanAt    *Variable   // steps.ID, if anything reads it
	Exports  []*Variable // run: the subprocess's variables
	Uses     []*Variable // all that it reads or writes
	Writes   []*Variable // all that it or its bodies write

	Scopes []*Scope // those whose Extent holds it, innermost first
	Closes []*Scope // those that end with it
	Opens  []*Scope // those whose clock starts when it has run
	Covers []*Scope // those whose Script may replace its undo, outermost first

	Keep      bool // its effect is left standing
	NoUndo    bool // it has "undo: false", so that even a call in doubt is left standing
	NeedsUndo bool // it binds no irreversible provider
	Prepares  bool // it is a member of an ATOMIC transaction
	InGap     bool // it lies between members of a transaction without being one
	Folds     bool // loop: the journal of past rounds may be left behind

	reads        []access
	writes       []access
	order        int   // its place in a topological order of its body
	prerequisite *Node // the nearest node that is live whenever it is
	tail         atomic.Pointer[Scope]
}

// An EdgeKind says what an edge means to its target, beyond waiting for it.
type EdgeKind uint8

// The kinds of edge.
const (
	Flow   EdgeKind = iota // a transition: live or dead
	Bypass                 // from a block's start to its end: live even if the block is skipped
	Within                 // from the start of the target's list, or a lock on it: if that is dead, so is the target
	Gate                   // nothing more
)

// An Edge orders two nodes of one body.
type Edge struct {
	From, To *Node
	Index    int // in From.Out
	Kind     EdgeKind
	When     *Formula
	// Inner edges lead into a block, and are dead if it is skipped.
	Inner bool
	// Quiet edges hold up no work, so a clone sends its parent no report for them.
	Quiet bool

	rank int // orders the transitions out of one step
	pos  process.Pos
}

// A Body is a connected graph with one beginning and one end: the process
// itself, what a node holds, or a list of undo steps.
type Body struct {
	Begin, End *Node
	Holder     *Node    // the node that it lies in; nil for the process and for undo steps
	When       *Formula // of an alternative
	// Depth counts the loops, eaches and contests around its nodes.
	Depth int
	// Reads lists, for undo steps, the variables to capture for them.
	Reads []*Variable

	level int // counts every holder around its nodes
	nodes []*Node
	undo  bool // it is, or lies in, a list of undo steps
}

// A Site chooses a peer: one by name, or the best of those that qualify.
type Site struct {
	Name, Where, Prefer *Formula
}

// A Form is a compiled [process.Question].
type Form struct {
	User, Title, Show *Formula
	Options           []*Formula // for each field; nil where it has none
}

// An Assignment gives a variable a value, or its default where Value is nil.
type Assignment struct {
	Variable *Variable
	Value    *Formula
}

// A Variable is one slot on an agent's board. Each run of a subprocess and the
// body of each each have slots of their own.
type Variable struct {
	Index   int
	Name    string
	Default any
}

// An access is a read or a write of a variable, kept to report races.
type access struct {
	variable *Variable
	pos      process.Pos
}

// Span returns the index of the last node that n holds, or n's own.
func (n *Node) Span() int {
	if len(n.Bodies) == 0 {
		return n.Index
	}
	return n.Bodies[len(n.Bodies)-1].End.Index
}

// Repeats reports whether n runs its body many times.
func (n *Node) Repeats() bool { return n.Op >= OpLoop }

// within returns n, or the holder of n, that lies in body; nil if there is none.
func (n *Node) within(body *Body) *Node {
	for n != nil && n.Body != body {
		n = n.Body.Holder
	}
	return n
}

// commonBody returns the innermost body around both a and b, or nil.
func commonBody(a, b *Body) *Body {
	for a != b {
		if a.level < b.level {
			a, b = b, a
		}
		if a.Holder == nil {
			return nil
		}
		a = a.Holder.Body
	}
	return a
}
