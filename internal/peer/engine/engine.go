package engine

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// A Engine is one peer.
type Engine struct {
	config Config
	me     branch.Peer
	random *rand.Rand
	run    uint32 // tells this Engine's letters from those of other runs

	store tracked
	clock clock
	out   Output
	audit *audit // only if Strict

	directory
	satchel
	monitoring
	coordinating
	links     map[branch.Peer]*link
	linkOrder []*link

	graphs    map[digest]*graph.Graph
	enclosed  [][]byte // the definitions in the frame that is being read
	processes map[string]*instance
	verified  map[verified][]byte
	lastID    [16]byte
	census    int // agents that are here
	counted   int // what the store says of that

	resources    map[resource][]*claim // a cache
	keyTemplates map[string]*value.Expr
	seen         map[sighting]bool

	calls      map[uint64]openCall
	lanes      map[string]int // open calls
	lastCall   uint64
	lastEffect branch.Time
	alertSince branch.Time // it has been running without a break

	// What the batch still has to do.
	runnable []*resident
	local    []letter // to this peer itself
	touched  []*instance
	unsigned []*instance
	usages   []usage
	watches  []*instance // whose guard has news
	freed    []string    // lanes in which a call has ended
	// What the next batch has to do.
	yielded  []address
	rousing  []rousal
	ended    []string // processes to drop from memory
	stirring *string  // the last process whose agents were woken to leave
}

// New returns the core whose state is in store, which may be empty. It begins
// the first batch.
func New(config Config, store Store, now Now) *Engine {
	c := &Engine{
		config:    config.orDefaults(),
		me:        peerOf(config.ID),
		random:    rand.New(rand.NewPCG(config.Seed, 0)),
		links:     map[branch.Peer]*link{},
		graphs:    map[digest]*graph.Graph{},
		processes: map[string]*instance{},
		calls:     map[uint64]openCall{},
		lanes:     map[string]int{},
	}
	if config.Strict {
		c.audit = &audit{}
	}
	c.store = tracked{Store: c.audit.watch(store), processes: c.processes}
	c.run, c.lastCall = c.random.Uint32()|1, c.random.Uint64()>>1
	c.startClock(now)
	if census := read[int](c, keyCensus); census != nil {
		c.census, c.counted = *census, *census
	}
	c.loadDirectory()
	c.loadLinks()
	c.loadBag()
	c.startMonitors()
	c.stirAll()
	c.alertSince, c.rosterStale = c.clock.now, true
	c.rouse(topicActive)
	c.rouse(topicLane)
	c.rouse(topicClaim)
	c.rouse(topicWaiting)
	return c
}

// Begin begins a batch.
func (c *Engine) Begin(store Store, now Now) {
	c.store = tracked{Store: c.audit.watch(store), processes: c.processes}
	c.clock.set(now)
	// These were kept for whoever was waiting for their status.
	for _, id := range c.ended {
		if p := c.processes[id]; p != nil && len(p.agents) == 0 {
			delete(c.processes, id)
		}
	}
	c.ended = c.ended[:0]
	if len(c.resources) > maxResources {
		clear(c.resources)
	}
}

// Flush ends a batch: it runs every agent that can go on, writes what has
// changed, and says what to do once that is durable. Until the transaction
// ends the core may still be read, but not told anything.
func (c *Engine) Flush() Output {
	for _, at := range c.yielded {
		c.wake(at)
	}
	c.yielded = nil
	c.reviewRoster()
	// bugpoint: before-timers
	c.fireTimers()
	c.fillLanes()
	c.continueRousing()
	c.continueStirring()
	for len(c.runnable) > 0 || len(c.local) > 0 || c.fillLanes() || c.settleWatches() {
		local, runnable := c.local, c.runnable
		c.local, c.runnable = nil, nil
		for i := range local {
			c.deliver(c.me, &local[i])
		}
		for _, r := range runnable {
			r.queued = false
			c.advance(r)
		}
	}
	monitorWake := c.runMonitors()
	c.signAll()
	c.saveUsages()
	c.saveTransactions()
	c.audit.noteAgents(c.touched)
	for _, p := range c.touched {
		c.save(p)
	}
	c.touched = c.touched[:0]
	if c.census != c.counted {
		write(c, keyCensus, c.census)
		c.counted = c.census
	}
	wake := branch.Sooner(c.expireBag(), c.packParcels())
	wake = branch.Sooner(wake, branch.Sooner(c.flushLinks(), c.nextTimer()))
	wake = branch.Sooner(wake, monitorWake)
	c.anchorClock()
	c.audit.check(c)
	c.evict()

	out := c.out
	c.out = Output{}
	switch out.Wake = Never; {
	case len(c.yielded) > 0 || len(c.rousing) > 0 || c.stirring != nil:
		out.Wake = 0
	case wake != 0:
		out.Wake = max(0, time.Duration(wake-c.clock.now))
	}
	slices.Sort(out.Settled)
	out.Settled = slices.Compact(out.Settled)
	return out
}

func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
