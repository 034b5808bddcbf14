package engine

import (
	"cmp"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/feature"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// Config is what an engine is made from.
type Config struct {
	ID      string            // this peer's id
	Keys    ident.Keys        // sign this peer's statements, and verify those of others
	Seed    uint64            // random, and different for every Engine that a store sees
	Profile directory.Profile // what the peer offers, until [Engine.SetProfile] changes it

	Features feature.List     // default [feature.Release]
	Monitors []monitor.Config // the choreographies that this peer checks

	Limits    process.Limits
	Retention time.Duration // how long an ended process is remembered; default 7 days
	MaxAgents int           // agents held at once, past which the peer takes no new work; default 1,000,000
	Cache     int           // processes kept in memory between batches; default 1,024

	// Strict is for tests. It lets a panic through, where a peer would otherwise hold the agent that
	// caused it and carry on. It also has each batch panic if it has broken an invariant.
	Strict bool
	Trace  bool // fill in [Output.Letters]
	// Decode, if set, stands in for [graph.Decode], so that the engines of one driver can share graphs.
	Decode func([]byte, process.Limits) (*graph.Graph, error)
}

func (c Config) orDefaults() Config {
	c.Limits = canonical.Limits(c.Limits)
	c.Retention = cmp.Or(c.Retention, 7*24*time.Hour)
	c.MaxAgents = cmp.Or(c.MaxAgents, 1_000_000)
	c.Cache = cmp.Or(c.Cache, 1024)
	if c.Features == nil {
		c.Features = feature.Release
	}
	if c.Decode == nil {
		c.Decode = graph.Decode
	}
	return c
}

// profile returns what this peer offers now. It must not be changed.
func (e *Engine) profile() *directory.Profile { return e.network.Directory().Profile() }

// SetProfile changes what this peer offers. Waiting agents reconsider at once.
func (e *Engine) SetProfile(profile directory.Profile) {
	e.network.SetProfile(profile)
	e.agenda.Announce(agenda.TopicLane)
	e.startDraining()
}
