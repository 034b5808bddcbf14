package engine

import (
	"cmp"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// Config is what a core is made from.
type Config struct {
	ID      string // this peer's id
	Keys    Keys
	Seed    uint64 // random, and different for every Engine that a store sees
	Profile Profile

	Monitors []monitor.Config

	Limits    process.Limits
	Retention time.Duration // of an ended process; default 7 days
	MaxAgents int           // held at once, past which it takes no new work; default 1,000,000
	Cache     int           // processes kept in memory between batches; default 1,024

	// Strict lets a panic through where a peer would hold the process that
	// caused it and carry on. It also has each batch panic if it has broken an invariant.
	Strict bool
	Trace  bool // fill in [Output.Letters]
	// Decode, if set, stands in for [graph.Decode], so that a driver of many
	// cores can share their graphs.
	Decode func([]byte, process.Limits) (*graph.Graph, error)
}

func (c Config) orDefaults() Config {
	c.Limits = canonical.Limits(c.Limits)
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
	limits = canonical.Limits(limits)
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
