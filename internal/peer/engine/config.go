package engine

import (
	"cmp"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// Config is what a core is made from.
type Config struct {
	ID      string // this peer's id
	Keys    ident.Keys
	Seed    uint64 // random, and different for every Engine that a store sees
	Profile directory.Profile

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

func (e Config) orDefaults() Config {
	e.Limits = canonical.Limits(e.Limits)
	e.Retention = cmp.Or(e.Retention, 7*24*time.Hour)
	e.MaxAgents = cmp.Or(e.MaxAgents, 1_000_000)
	e.Cache = cmp.Or(e.Cache, 1024)
	if e.Decode == nil {
		e.Decode = graph.Decode
	}
	return e
}

// profile returns what this peer offers now. It must not be changed.
func (e *Engine) profile() *directory.Profile { return e.network.Directory().Profile() }

// SetProfile changes what this peer offers. Waiting agents reconsider at once.
func (e *Engine) SetProfile(profile directory.Profile) {
	e.network.SetProfile(profile)
	e.agenda.Announce(agenda.TopicLane)
	e.startDraining()
}
