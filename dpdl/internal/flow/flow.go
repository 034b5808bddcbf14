package flow

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
	"github.com/sojourn-engine/sojourn/process"
)

// An Element is where something was written, and what it was called there.
type Element struct {
	Tag, ID, Name string
	Pos           process.Pos
}

// Title returns the name on one line, or else the id.
func (e Element) Title() string {
	return cmp.Or(OneLine(e.Name), e.ID)
}

// Problem returns a message that begins by naming the element.
func (e Element) Problem(format string, args ...any) process.Problem {
	subject := e.Tag
	if id := cmp.Or(e.ID, e.Title()); id != "" {
		subject += fmt.Sprintf(" %.80q", id)
	}
	return process.Problem{Pos: e.Pos, Message: subject + ": " + fmt.Sprintf(format, args...)}
}

// OneLine undoes the line breaks that fit a text into a shape.
func OneLine(text string) string {
	return strings.Join(strings.Fields(text), " ")
}

// A Process is one of those in a file.
type Process struct {
	Element
	Scope
	Description string
	Executable  bool // its author says so
	Variables   []Variable
	Shared      []Variable // those that its file declares for every process
	// What its reader found. These count only if the process is used.
	Warnings, Errors process.Problems

	parts int // that its reader has asked to read
}

// MaxParts bounds the nodes and arrows of a process with all that it calls, since
// the analysis takes time in proportion to their square.
const MaxParts = 2000

// Afford returns those of some nodes or arrows that are worth reading. Past MaxParts
// the process is ruled out, and none are.
func (p *Process) Afford(parts []*xmltree.Element) []*xmltree.Element {
	room := max(0, MaxParts-p.parts)
	if p.parts <= MaxParts && len(parts) > room {
		p.RefuseAsTooLarge(p.Element)
	}
	p.parts += len(parts)
	return parts[:min(len(parts), room)]
}

// RefuseAsTooLarge notes that e has taken the model past MaxParts.
func (p *Process) RefuseAsTooLarge(e Element) {
	p.Refuse(e, "the model has more than %d nodes, arrows and variables", MaxParts)
}

// Warn notes something that is left out or changed.
func (p *Process) Warn(e Element, format string, args ...any) {
	p.Warnings = append(p.Warnings, e.Problem(format, args...))
}

// Refuse notes something that rules the process out.
func (p *Process) Refuse(e Element, format string, args ...any) {
	p.Errors = append(p.Errors, e.Problem(format, args...))
}

// A Variable is declared data.
type Variable struct {
	Name    string
	Default any  // the zero of its type if it has no value; nil if it has no type either
	Given   bool // it has a value from the start, as an input or by default
	Misread bool // its initial value is not of its type
	Pos     process.Pos
}

// A Scope is the inside of a process or a subprocess.
type Scope struct {
	Nodes  []*Node
	Arrows []*Arrow // those out of one node are in the order in which they are tried
}

// Walk visits every node, those of subprocesses too.
func (s *Scope) Walk(visit func(*Node)) {
	for _, n := range s.Nodes {
		if visit(n); n.Body != nil {
			n.Body.Walk(visit)
		}
	}
}

// AllArrows returns the arrows, those of subprocesses too.
func (s *Scope) AllArrows() []*Arrow {
	all := slices.Clone(s.Arrows)
	s.Walk(func(n *Node) {
		if n.Body != nil {
			all = append(all, n.Body.Arrows...)
		}
	})
	return all
}

// An Arrow is a sequence flow or a transition.
type Arrow struct {
	Element
	From, To  *Node
	Condition string
	Prose     bool // the condition is known to be no code
	Default   bool // taken if no other is
}

// A Kind says what a node does with a token.
type Kind int

// The kinds of node.
const (
	Gateway    Kind = iota // nothing
	Service                // has a program do something
	Human                  // has a person do something
	Subprocess             // runs Body
	Call                   // runs the process Target
	Start                  // begins a scope; one with a Trigger waits for it
	Catch                  // waits for its Trigger
	Throw                  // causes its Trigger, if it has one
	Boundary               // takes over from Host at its Trigger
)

// A Trigger is what an event is about.
type Trigger string

// The triggers that have an equivalent somewhere. Any other word may occur too.
const (
	Message    Trigger = "message"
	Signal     Trigger = "signal"
	Timer      Trigger = "timer"
	Error      Trigger = "error"
	Cancel     Trigger = "cancel"
	Compensate Trigger = "compensate"
	Terminate  Trigger = "terminate"
	Link       Trigger = "link"
)

// A Gate says how a node treats several arrows.
type Gate int

// The gates.
const (
	// Plain passes on each token that comes, along every arrow that holds.
	Plain Gate = iota
	Exclusive
	Inclusive
	Parallel
	// Race takes the arrow whose event happens first.
	Race
)

// A Node is an activity, an event or a gateway.
type Node struct {
	Element
	Kind        Kind
	Description string
	Join, Split Gate
	MustChoose  bool // it is an error if no arrow holds

	Trigger Trigger
	// Target is a service, a process, a message, an error code, a time, a link or
	// the id of the activity to compensate.
	Target string
	User   string // who does it, or in whose lane it lies

	Inputs        []Binding // parameter and expression
	Outputs       []Output
	Before, After []Binding // variable and expression

	Body    *Scope
	OnEvent bool // Body begins at the trigger of its start event
	Repeat  *Repeat

	Host      *Node
	Beside    bool  // the event does not interrupt
	Unhandled bool  // the event fails its host, and leads nowhere
	Handler   *Node // compensates this one
	Standby   bool  // it runs only as a Handler
}

// A Binding gives a name the value of an expression.
type Binding struct{ Name, Value string }

// An Output takes a field of an activity's result into a variable.
type Output struct {
	Field, Variable string
	Options         []any
}

// A Repeat runs an activity several times: by a condition if Loop is set, and
// otherwise Count times or once for each Item of a Collection.
type Repeat struct {
	Element
	Loop, TestFirst         bool
	While                   string
	Sequential              bool
	Count, Collection, Item string
}
