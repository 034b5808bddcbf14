package core

import (
	"cmp"
	"time"

	"github.com/sojourn-engine/sojourn/internal/graph"
	"github.com/sojourn-engine/sojourn/internal/monitor"
	"github.com/sojourn-engine/sojourn/process"
)

// Config is what a core is made from.
type Config struct {
	ID      string // this peer's id
	Keys    Keys
	Seed    uint64 // random, and different for every Core that a store sees
	Profile Profile

	Monitors []monitor.Config

	Limits    process.Limits
	Retention time.Duration // of an ended process; default 7 days
	MaxAgents int           // held at once, past which it takes no new work; default 1,000,000
	Cache     int           // processes kept in memory between batches; default 1,024

	// Strict lets a panic through where a peer would hold the process that
	// caused it and carry on.
	Strict bool
	Trace  bool // fill in [Output.Letters]
	// Decode, if set, stands in for [graph.Decode], so that a driver of many
	// cores can share their graphs.
	Decode func([]byte, process.Limits) (*graph.Graph, error)
}

func (c Config) orDefaults() Config {
	c.Limits = c.Limits.OrDefaults()
	c.Retention = cmp.Or(c.Retention, 7*24*time.Hour)
	c.MaxAgents = cmp.Or(c.MaxAgents, 1_000_000)
	c.Cache = cmp.Or(c.Cache, 1024)
	if c.Decode == nil {
		c.Decode = graph.Decode
	}
	return c
}

// MaxFrame returns the size of the largest frame that a peer with these limits
// may have to take. An agent that is being undone is never held to its limit,
// so there is room to spare.
func MaxFrame(limits process.Limits) int {
	limits = limits.OrDefaults()
	return 3*limits.AgentBytes + limits.DefinitionBytes + 2*window + parcelBytes
}

// Keys sign and open for this peer, and verify and seal for any.
type Keys interface {
	Sign(data []byte) []byte
	Verify(peer string, data, signature []byte) bool
	SealKey() []byte // the public key to which others seal
	Seal(key, data []byte) []byte
	Open(sealed []byte) (data []byte, ok bool)
}

// A Profile is what a peer says of itself.
type Profile struct {
	Name     string
	Addrs    []string
	Anchor   bool
	Context  map[string]any
	Users    []string
	Services map[string]Service
	Members  []string // the ids of those that it is configured to admit

	Relay        bool // it passes on connections between members
	Courier      bool
	CourierBytes int  // the most that it carries; default 256 MiB
	Leaving      bool // it takes no new work, and hands on what it has
}

// A Service says what a peer can do for one class of service.
type Service struct {
	Undo      bool       `cbor:"1,keyasint,omitempty"`
	Protected bool       `cbor:"2,keyasint,omitempty"` // it has prepare, commit and rollback
	Confirm   bool       `cbor:"3,keyasint,omitempty"`
	ReadOnly  bool       `cbor:"4,keyasint,omitempty"`
	Volatile  bool       `cbor:"5,keyasint,omitempty"` // it prepares before those that are not
	Allow     []string   `cbor:"6,keyasint,omitempty"` // names or ids of home peers; empty for all
	Conflicts *Conflicts `cbor:"7,keyasint,omitempty"`
	// Concurrency bounds its open calls, and apart from those its open
	// follow-ups. The default is 64.
	Concurrency int `cbor:"-"`
}

// Now is a reading of the machine's clocks.
type Now struct {
	Boot    string        // names this boot of the machine; empty if unknown
	Elapsed time.Duration // since then, sleep included
	Wall    time.Time     // may be wrong, and may jump
}

// A Store is an ordered map inside one transaction. The core keeps no value
// that it has read past the batch, changes none that it has written, and does
// not write during a Scan. It uses no key that begins with "x".
type Store interface {
	Get(key string) []byte // nil if there is none
	Put(key string, value []byte)
	Delete(key string)
	// Scan visits, in order, the keys with the prefix that are not before from.
	Scan(prefix, from string, visit func(key string, value []byte) bool)
	Before(key string) string // the greatest key that is less, or "" if there is none
}

// Output is what to do once a batch is durable.
type Output struct {
	Frames []Frame
	Calls  []Call
	// Wake is how soon the core wants a batch even if nothing happens, or
	// [Never].
	Wake time.Duration

	Changed []string // processes whose status may have changed
	Settled []string // those of them that have ended or faulted
	Heard   []Status // answers to [Core.Inquire]
	Learned []Peer   // members whose card is new
	Roster  bool     // [Core.Members] may have changed
	Reached bool     // a member has come in reach
	Tally   Tally
	Logs    []Log
	Letters []Letter // posted in this batch; only with [Config.Trace]

	Callbacks    []Callback
	Transactions []string // of partners, that may have changed

	Choreographies bool // an instance of one may have changed
}

// Never is the Wake of a core that has no timer.
const Never time.Duration = -1

// A Frame is for the peer To.
type Frame struct {
	To   string
	Data []byte
}

// A Letter describes a message that has been put in the outbox.
type Letter struct {
	To string // a peer's name or id
	// Kind is agent, clone, return, report, refusal, recall, cancel, retry,
	// skip, abandon, signal, notice, progress, outcome or end; or under a guard
	// checkpoint, permit, plea or fence; or for isolation probe, redo, push,
	// stalemate, unlock, pin, pinned or revoke.
	Kind    string
	Process string
	Branch  uint64
	Step    string // for an agent or a clone, the one that it travels for
}

// A Log is something that an operator should know.
type Log struct {
	Message string
	Process string
	Peer    string
}
