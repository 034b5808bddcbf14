package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/audit"
	"github.com/sojourn-engine/sojourn/internal/peer/definitions"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/origin"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
)

// An Engine makes the decisions of one peer.
type Engine struct {
	config Config
	me     ident.Peer
	random *rand.Rand
	run    uint32 // marks what this Engine has written, as against earlier ones on the same store
	ids    ident.Source

	db          *kv.DB
	clock       *steady.Clock
	agenda      *agenda.Agenda
	network     *network.Network
	definitions *definitions.Library
	notary      *origin.Notary
	processes   *registry.Table
	calls       *provider.Calls
	claims      *isolation.Table
	coordinator *coordinator.Coordinator
	station     *monitor.Station
	audit       *audit.Audit // only if Strict

	probed     map[sighting]bool   // the probes that agents here have seen, so that none is passed on twice
	polled     map[ident.Peer]bool // the members that this run has asked what has ended since a backup
	awakeSince steady.Time         // since when this peer has run without a break

	// What the batch has produced, and still has to do.
	out      Output
	runnable []*registry.Resident
	local    []letter.Letter     // to this peer itself
	watches  []*registry.Process // processes that this peer guards, and whose watches are unsettled

	// What the next batch has to do.
	yielded  []agenda.Address // agents that have used up their batchSteps
	draining *string          // while this peer is leaving, the last process whose agents it has woken
}

// New returns the engine whose state is in store, which may be empty. It begins
// the first batch.
func New(config Config, store kv.Store, now steady.Reading) *Engine {
	e := &Engine{
		config: config.orDefaults(), me: ident.PeerOf(config.ID), random: rand.New(rand.NewPCG(config.Seed, 0)),
		db: &kv.DB{Store: store}, probed: map[sighting]bool{}, polled: map[ident.Peer]bool{},
	}
	e.db.Damaged = func(key string, err error) { e.logf("", 0, "the stored record %q is damaged: %v", key, err) }
	e.run = e.random.Uint32() | 1
	e.clock = steady.Start(e.db, now)
	e.assemble()
	e.Begin(store, now)

	e.network.Publish()
	e.startDraining()
	e.awakeSince = e.clock.Now()
	// Whatever was running has been cut short, and any news that the others wait for
	// may have been announced without reaching them.
	for _, topic := range []string{agenda.TopicActive, agenda.TopicLane, agenda.TopicClaim, agenda.TopicGroup} {
		e.agenda.Announce(topic)
	}
	return e
}

// assemble makes the engine's parts, each from what it has stored.
func (e *Engine) assemble() {
	config, db, clock := e.config, e.db, e.clock

	e.ids = ident.Source{Home: e.me, Random: e.random}
	e.agenda = agenda.New(db)
	e.calls = provider.NewCalls(e.random.Uint64())
	e.notary = origin.NewNotary(config.Keys)
	e.definitions = definitions.Open(db, func(encoded []byte) (*graph.Graph, error) { return config.Decode(encoded, config.Limits) })
	e.network = network.Open(network.Config{
		DB: db, Clock: clock, Random: e.random, Run: e.run, Retention: config.Retention, Client: mailroom{e},
		Directory: directory.Config{ID: config.ID, Keys: config.Keys, Profile: config.Profile, Limits: config.Limits, Features: config.Features.Names()},
		Log:       func(about ident.Peer, message string) { e.logf("", about, "%s", message) },
	})
	e.processes = registry.Open(registry.Config{
		DB: db, Clock: clock, Agenda: e.agenda, Definitions: e.definitions,
		Me: e.me, Run: e.run, Limits: config.Limits, Retention: config.Retention, Cache: config.Cache,
		Label: func() string { return e.network.Label(e.me) },
		Log:   func(process, message string) { e.logf(process, 0, "%s", message) },
	})
	e.claims = isolation.NewTable(isolation.Config{
		DB: db, Clock: clock, Index: registry.ClaimIndex,
		Changed: func(on isolation.Resource) { e.agenda.Announce(topicOf(on)) },
	})
	e.coordinator = coordinator.New(coordinator.Config{
		DB: db, Clock: clock, IDs: &e.ids, Run: e.run, Retention: config.Retention,
		Log: func(message string) { e.logf("", 0, "%s", message) },
	})
	e.station = monitor.OpenStation(monitor.StationConfig{
		DB: db, Clock: clock, Me: e.me, Find: e.network.Find, Monitors: config.Monitors, Coordinator: e.coordinator,
		Log: func(code reason.Code, message string) { e.logAs(code, "", 0, "%s", message) },
	})
	if config.Strict {
		e.audit = new(audit.Audit)
	}
}

// Network returns the peer's links and directory, for use within a batch.
func (e *Engine) Network() *network.Network { return e.network }

// Coordinator returns the peer's transactions of outside services, for use within a batch.
func (e *Engine) Coordinator() *coordinator.Coordinator { return e.coordinator }

// Station returns the peer's monitors, for use within a batch.
func (e *Engine) Station() *monitor.Station { return e.station }

// Agents returns the number of agents that are here, parked or not.
func (e *Engine) Agents() int { return e.processes.Agents() }

// Begin begins a batch.
func (e *Engine) Begin(store kv.Store, now steady.Reading) {
	if e.audit != nil {
		store = e.audit.Watch(store)
	}
	e.db.Begin(e.processes.Shortcut(store))
	e.clock.Set(now)
	e.processes.Begin()
	e.claims.Trim()
}

// Flush ends a batch: it runs every agent that can go on, writes what has
// changed, and says what to do once that is durable. Until the transaction
// ends the engine may still be read, but not told anything.
func (e *Engine) Flush() Output {
	e.wakeAll()
	e.runAll()
	wake := e.flushPartners()

	// Letters are completed from the records as they are sent, so the network comes last.
	e.notary.Sign()
	e.definitions.Save()
	var edited []*registry.Resident
	if e.audit != nil {
		edited = e.processes.Edited()
	}
	e.out.Changed = append(e.out.Changed, e.processes.Save()...)
	var networkWake steady.Time
	e.out.Output, networkWake = e.network.Flush()
	e.clock.Save(e.db)
	if e.audit != nil {
		e.checkInvariants(edited)
	}
	e.processes.Evict()

	out := e.out
	e.out = Output{}
	slices.Sort(out.Settled)
	out.Settled = slices.Compact(out.Settled)
	wake = steady.Sooner(wake, networkWake, e.agenda.Next())
	switch {
	case len(e.yielded) > 0 || e.agenda.Sweeping() || e.draining != nil:
		out.Wake = 0
	case wake == 0:
		out.Wake = Never
	default:
		out.Wake = max(0, time.Duration(wake-e.clock.Now()))
	}
	return out
}

// runAll runs agents and delivers local letters until neither leads to any more.
func (e *Engine) runAll() {
	for len(e.runnable) > 0 || len(e.local) > 0 || e.calls.Refill(e.wakeLane) || e.settleWatches() {
		local, runnable := e.local, e.runnable
		e.local, e.runnable = nil, nil
		for i := range local {
			e.deliver(e.me, &local[i])
		}
		for _, r := range runnable {
			r.Scheduled = false
			e.advance(r)
		}
	}
}

// checkInvariants panics if the batch has broken an invariant. Only a strict engine calls it.
func (e *Engine) checkInvariants(edited []*registry.Resident) {
	custody, err := e.audit.Check(audit.Batch{Network: e.network, Processes: e.processes, Claims: e.claims, Agents: edited})
	if err != nil {
		panic(fmt.Sprintf("invariant broken: %v, on %s", err, e.config.ID))
	}
	e.out.Custody = custody
}
