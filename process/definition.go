package process

import "time"

// A Definition is a process as written, whatever its spelling.
//
// Its CBOR form is stored, hashed and sent between peers, so a field's number
// never changes its meaning.
type Definition struct {
	Name        string         `cbor:"1,keyasint,omitempty"`
	Description string         `cbor:"2,keyasint,omitempty"`
	Data        map[string]any `cbor:"3,keyasint,omitempty"` // variables and their defaults
	Steps       []Step         `cbor:"4,keyasint,omitempty"`

	Transactions []Transaction `cbor:"5,keyasint,omitempty"`
	// Processes are the subprocesses that run steps name, sorted by name.
	// Only the outermost definition has any.
	Processes []Definition  `cbor:"6,keyasint,omitempty"`
	Timeout   time.Duration `cbor:"7,keyasint,omitempty"`
	// RollbackDeclared is "rollback: declared": a failure undoes only the
	// transactions that failed.
	RollbackDeclared bool   `cbor:"8,keyasint,omitempty"`
	Guard            *Guard `cbor:"9,keyasint,omitempty"`

	Source Source `cbor:"-"`
}

// A Guard lets a process outlive the peer that holds it.
type Guard struct {
	After time.Duration `cbor:"1,keyasint,omitempty"` // of silence
	At    string        `cbor:"2,keyasint,omitempty"` // template: a peer; by default its home
}

// A Kind says what a step does. Its value is the step's key in YAML.
type Kind string

// The kinds of step.
const (
	Call         Kind = "call"
	Set          Kind = "set"
	Block        Kind = "steps"
	Parallel     Kind = "parallel"
	Choose       Kind = "choose"
	Route        Kind = "route"
	Fail         Kind = "fail"
	Alternatives Kind = "alternatives"
	Loop         Kind = "loop"
	Each         Kind = "each"
	Run          Kind = "run"
	Sleep        Kind = "sleep"
	Ask          Kind = "ask"
	Await        Kind = "await"
)

// A Step is one activity. Fields noted "CEL" hold a bare expression; those
// noted "template" hold text or values in which "${…}" is evaluated.
type Step struct {
	ID          string `cbor:"1,keyasint,omitempty"`
	Kind        Kind   `cbor:"2,keyasint,omitempty"`
	Description string `cbor:"3,keyasint,omitempty"`

	// A step follows the one before it in its list, unless it has After, or
	// Starts ("after: []") makes it start with the list.
	After    []Link        `cbor:"4,keyasint,omitempty"`
	Starts   bool          `cbor:"5,keyasint,omitempty"`
	JoinAll  bool          `cbor:"6,keyasint,omitempty"`
	SplitOne bool          `cbor:"7,keyasint,omitempty"`
	At       string        `cbor:"8,keyasint,omitempty"` // template: the peer where branches join
	If       string        `cbor:"9,keyasint,omitempty"` // CEL
	Timeout  time.Duration `cbor:"10,keyasint,omitempty"`

	// Target is the kind's own argument: the service of a call, the
	// subprocess of a run, the signal of an await, or the template of a fail
	// or a sleep.
	Target string         `cbor:"11,keyasint,omitempty"`
	With   map[string]any `cbor:"12,keyasint,omitempty"` // templates: call, run
	Into   string         `cbor:"13,keyasint,omitempty"` // call, run, each, ask, await
	Where  string         `cbor:"14,keyasint,omitempty"` // CEL: call
	Prefer string         `cbor:"15,keyasint,omitempty"` // CEL: call
	Peer   string         `cbor:"16,keyasint,omitempty"` // template: call
	Set    map[string]any `cbor:"17,keyasint,omitempty"` // templates

	Steps    []Step   `cbor:"18,keyasint,omitempty"` // block, loop, each
	Branches []Branch `cbor:"19,keyasint,omitempty"` // parallel, choose, alternatives

	While   string `cbor:"20,keyasint,omitempty"` // CEL: loop
	Until   string `cbor:"21,keyasint,omitempty"` // CEL: loop
	In      string `cbor:"22,keyasint,omitempty"` // CEL: each
	As      string `cbor:"23,keyasint,omitempty"` // each
	Collect string `cbor:"24,keyasint,omitempty"` // CEL: each

	Reopen   bool   `cbor:"25,keyasint,omitempty"` // alternatives, ask
	NonVital bool   `cbor:"26,keyasint,omitempty"` // "vital: false"
	Undo     []Step `cbor:"27,keyasint,omitempty"`
	NoUndo   bool   `cbor:"28,keyasint,omitempty"` // "undo: false"
	// Proliferation is "global", "local", or a template that gives one of them.
	Proliferation string `cbor:"29,keyasint,omitempty"`

	Question  *Question `cbor:"30,keyasint,omitempty"` // ask
	Providers *Contest  `cbor:"31,keyasint,omitempty"` // call

	Source Source `cbor:"-"`
}

// A Question is what an ask step puts to a person.
type Question struct {
	User   string  `cbor:"1,keyasint,omitempty"` // template
	Title  string  `cbor:"2,keyasint,omitempty"` // template
	Show   any     `cbor:"3,keyasint,omitempty"` // template
	Fields []Field `cbor:"4,keyasint,omitempty"` // in the order written
}

// A Field is one thing that a person fills in.
type Field struct {
	Name string `cbor:"1,keyasint,omitempty"`
	// Type is text, number, bool, date or choice. Empty means choice where
	// there are options, and text otherwise.
	Type    string `cbor:"2,keyasint,omitempty"`
	Options any    `cbor:"3,keyasint,omitempty"` // a template that gives a list
}

// A Contest sends one call to several providers at once: "providers" in YAML.
type Contest struct {
	Try  int    `cbor:"1,keyasint,omitempty"`
	Keep int    `cbor:"2,keyasint,omitempty"` // zero means one
	Best string `cbor:"3,keyasint,omitempty"` // CEL
}

// A Link is a transition into a step.
type Link struct {
	Step string `cbor:"1,keyasint,omitempty"`
	When string `cbor:"2,keyasint,omitempty"` // CEL
	// Rank orders the transitions out of a step with "split: one", lowest
	// first. Equal ranks keep the order in which their targets are written.
	Rank int `cbor:"3,keyasint,omitempty"`
}

// A Branch is one list of steps in a parallel, choose or alternatives step.
type Branch struct {
	When  string `cbor:"1,keyasint,omitempty"` // CEL; never in a parallel
	Steps []Step `cbor:"2,keyasint,omitempty"`

	Source Source `cbor:"-"`
}

// A Transaction ties steps together without changing the control flow. Empty
// fields take their type's default.
type Transaction struct {
	ID           string        `cbor:"1,keyasint,omitempty"`
	Type         string        `cbor:"2,keyasint,omitempty"` // SEQUENCE, JOIN, FST, ATOMIC or SPHERE
	Description  string        `cbor:"3,keyasint,omitempty"`
	Steps        []string      `cbor:"4,keyasint,omitempty"`
	Transactions []Transaction `cbor:"5,keyasint,omitempty"`

	ForwardRetries   int           `cbor:"6,keyasint,omitempty"`
	Retries          *int          `cbor:"7,keyasint,omitempty"`
	Compensation     string        `cbor:"8,keyasint,omitempty"` // DISCRETE, GLOBAL or RERUN
	Undo             []Step        `cbor:"9,keyasint,omitempty"`
	MaxDuration      time.Duration `cbor:"10,keyasint,omitempty"`
	BackoutProtected bool          `cbor:"11,keyasint,omitempty"`
	At               string        `cbor:"12,keyasint,omitempty"` // template
	Where            string        `cbor:"13,keyasint,omitempty"` // CEL
	Prefer           string        `cbor:"14,keyasint,omitempty"` // CEL
	OnFailure        string        `cbor:"15,keyasint,omitempty"` // fail or continue
	Isolation        string        `cbor:"21,keyasint,omitempty"` // optimistic or lock

	// The rest is for spheres.
	Backout       string `cbor:"16,keyasint,omitempty"` // retry, undo, rerun, or a template
	Nesting       string `cbor:"17,keyasint,omitempty"` // deep or shallow
	Order         string `cbor:"18,keyasint,omitempty"` // reverse or parallel
	Iterate       *bool  `cbor:"19,keyasint,omitempty"`
	Proliferation string `cbor:"20,keyasint,omitempty"` // sphere, cascading, or a template

	Source Source `cbor:"-"`
}
