package partners

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/traffic"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

const (
	retention = time.Hour
	// patience is how long the operator waits for the end before abandoning.
	patience = 40 * time.Minute
	// horizon is long after all that can happen in a sound run.
	horizon = 6 * time.Hour
)

// A Result is what one run came to.
type Result struct {
	Outcome    string
	Violations []judge.Violation
	// These count, by kind, what struck, what the script used, and what was sent.
	Faults, Constructs, Messages map[string]int
	Duration                     time.Duration
	Written                      int
	Digest                       uint64
	Trace                        []string // if it was asked for
}

type run struct {
	*script
	Result
	random  *rand.Rand
	tracing bool

	now    time.Duration
	agenda []event // the latest first

	peer      world.Lone
	inbox     []input
	batchAt   time.Duration // zero if none is due
	downUntil time.Duration

	id, context string // of the transaction, and of its creator
	services    map[string]*service
	operator
	invalid map[string]bool // the roles that were found at fault before the decision

	// Each of these is in some runs only.
	tie     *tie
	restore *restore
	curious bool // the operator also reads the lists, and makes wrong requests
}

type event struct {
	at time.Duration
	do func()
}

// An input is told to the engine. What it returns runs once that is durable.
type input func(*engine.Engine) (then func())

// Play runs the transaction that a seed makes up.
func Play(seed uint64, trace bool) Result {
	r := &run{random: rand.New(rand.NewPCG(seed, 1)), tracing: trace, services: map[string]*service{}, invalid: map[string]bool{}, Result: Result{
		Faults: map[string]int{}, Constructs: map[string]int{}, Messages: map[string]int{},
	}}
	r.script = generate(r.random)
	r.peer = world.Lone{Random: r.random, Retention: retention, Sync: func() bool { return !r.strikes(r.crash/2, "crash before the sync") }}
	r.planTie(rand.New(rand.NewPCG(seed, 9)))
	r.planRestore(rand.New(rand.NewPCG(seed, 10)))
	r.curious = rand.New(rand.NewPCG(seed, 11)).IntN(8) == 0
	for _, p := range r.parts {
		r.services[p.Name] = &service{part: p, run: r, heard: map[string]bool{}}
	}
	r.countConstructs()
	r.activate()
	for len(r.agenda) > 0 && r.now < horizon {
		next := r.agenda[len(r.agenda)-1]
		r.agenda, r.now = r.agenda[:len(r.agenda)-1], next.at
		next.do()
	}
	r.check()
	r.Written, r.Digest = r.peer.Written, r.Digest^r.peer.Digest()
	return r.Result
}

func (r *run) countConstructs() {
	count := func(used bool, construct string) {
		if used {
			r.Constructs[construct] = 1
		}
	}
	count(true, string(r.Type))
	count(r.Delegated, "delegated")
	count(r.Choreography != "" && !r.Delegated, "embedded")
	for _, p := range r.parts {
		count(true, string(p.Protocol))
		count(p.Group != "", "group")
		count(p.NonVital, "non-vital")
		count(p.Callback == "" && p.Protocol != coordinator.Completion, "polling")
	}
}

// sum adds to the digest.
func (r *run) sum(text string) {
	h := fnv.New64a()
	h.Write([]byte(text))
	r.Digest = r.Digest*31 + h.Sum64() + uint64(r.now)
}

// note adds to the digest, and to the trace.
func (r *run) note(who, verb, what string) {
	r.sum(who + verb + what)
	if r.tracing {
		r.Trace = append(r.Trace, fmt.Sprintf("%12s  %s %s %s", r.now.Round(time.Millisecond), who, verb, what))
	}
}

func (r *run) after(d time.Duration, do func()) {
	at := r.now + d
	r.agenda = slices.Insert(r.agenda, sort.Search(len(r.agenda), func(i int) bool { return r.agenda[i].at <= at }), event{at, do})
}

func (r *run) upTo(d time.Duration) time.Duration {
	return 1 + time.Duration(r.random.Int64N(int64(d)))
}

func (r *run) strikes(chance float64, fault string) bool {
	struck := r.random.Float64() < chance
	if struck {
		r.Faults[fault]++
	}
	return struck
}

// carry is the network.
func (r *run) carry(arrive func()) {
	for again := true; again; again = r.strikes(r.repeat, "repeat") {
		if r.strikes(r.delay, "delay") {
			r.after(r.upTo(8*time.Second), arrive)
		} else if !r.strikes(r.loss, "loss") {
			r.after(r.upTo(50*time.Millisecond), arrive)
		}
	}
}

// tell is lost on a peer that is down.
func (r *run) tell(in input) {
	if r.now >= r.downUntil {
		r.inbox = append(r.inbox, in)
		r.batchIn(r.upTo(10 * time.Millisecond))
	}
}

func (r *run) batchIn(d time.Duration) {
	if at := r.now + max(1, d); r.batchAt == 0 || at < r.batchAt {
		r.batchAt = at
		r.after(at-r.now, func() {
			if r.batchAt == at {
				r.batch()
			}
		})
	}
}

func (r *run) batch() {
	var answers []func()
	result := r.peer.Step(r.now, func(c *engine.Engine) {
		for _, in := range r.inbox {
			answers = append(answers, in(c))
		}
		r.inbox = r.inbox[:0]
	})
	r.batchAt = 0
	if !result.Committed {
		r.fall()
		return
	}
	if len(r.inbox) > 0 {
		r.batchIn(0) // that batch has only started the engine
	}
	out := result.Output
	r.synced()
	r.follow(out)
	if r.strikes(r.crash/2, "crash after the sync") {
		r.fall()
		return
	}
	for _, answer := range answers {
		answer()
	}
	for _, call := range out.Callbacks {
		r.Messages[call.Standing.Message]++
		r.carry(func() { r.services[call.URL].hear(call.Standing) })
	}
	if out.Wake != engine.Never {
		r.batchIn(out.Wake)
	}
}

// follow looks at what a batch has made durable.
func (r *run) follow(out engine.Output) {
	if r.peer.Engine() == nil {
		return // a faulty loop has called a failed commit durable, which the services will show
	}
	if r.tie != nil {
		r.followTie(out.Tally)
	}
	if r.restored() {
		r.followRestore(out)
	}
	if r.curious && len(out.Transactions) > 0 {
		r.look(r.peer.Engine())
	}
}

func (r *run) fall() {
	r.note("the coordinator", "crashes", "")
	r.peer.Crash()
	if r.tie != nil {
		r.tie.spool = &traffic.Spool{Sensor: "lone"}
	}
	r.unsynced, r.downUntil = nil, r.now+r.upTo(2*time.Second)
	r.batchIn(r.downUntil - r.now)
}

// activate tries until it has a context. Those of lost answers expire unused.
func (r *run) activate() {
	if r.id != "" {
		return
	}
	r.after(3*time.Second, r.activate)
	r.tell(func(c *engine.Engine) func() {
		created, err := c.Coordinator().Activate(r.Activation, []byte("secret"))
		return func() {
			if err != nil {
				r.violate("engine", "%v", err)
			}
			r.id, r.context = created.Transaction, created.Context
			if r.restore != nil {
				r.after(r.restore.backupAfter, r.backUp)
			}
			r.watch(time.Second)
			for _, p := range r.parts {
				if p.caller == nil {
					r.services[p.Name].call(created.Context)
				}
			}
		}
	})
}
