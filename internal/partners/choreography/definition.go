package choreography

import (
	"time"

	"github.com/sojourn-engine/sojourn/process"
)

// A Definition is a choreography as its author wrote it.
type Definition struct {
	Name      Text
	Roles     []Text
	Variables []Binding // with their first values
	Body      *Activity
	Parts     []Part
	Across    []Rule
}

// Text is a name or a CEL expression, with its place. The zero Text is absent.
type Text struct {
	Text string
	Pos  process.Pos
}

// A Binding gives a variable a value, which in a Set is a template.
type Binding struct {
	Name  Text
	Value any
}

// A Part is a named choreography that others perform.
type Part struct {
	Name Text
	Body *Activity
}

// A Kind is a construct of the model.
type Kind uint8

// The constructs.
const (
	Silent Kind = iota // noAction and silentAction
	Assign
	Interaction
	Sequence
	Parallel
	Choice
	Workunit
	Perform
)

// An Activity is a node of a definition.
type Activity struct {
	Kind     Kind
	Pos      process.Pos
	Name     Text        // an interaction's operation, or the part to perform
	Children []*Activity // those of a workunit are a sequence
	Set      []Binding   // of an assign

	From, To  Text
	Request   *Exchange
	Responses []Exchange
	Within    time.Duration // from the request to the response
	Deadline  Text          // a template that gives a date and time

	// A condition that gives neither true nor false allows both outcomes.
	Guard, Repeat Text
	Block         bool
}

// An Exchange is one message of an interaction. Its expressions see the
// variables, and the message's content as "data".
type Exchange struct {
	Name  string
	Check Text
	Set   []Binding
}

// A Rule is a constraint across instances. It keeps one value for each key.
type Rule struct {
	Name, Key  Text
	Initial    any
	StateBytes int // bounds all its values together; zero for the default
	On         []Trigger
}

// A Trigger is what a rule does with a message. Its expressions see the
// message's content as "data", and the value of its key as "state".
type Trigger struct {
	Operation Text
	Action    Action
	Check     Text
	Set       *Binding // the key's next value; of its Name only the position is used
}
