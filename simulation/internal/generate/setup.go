package generate

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

const (
	peers = 5
	user  = "operator"
)

var catalogue = map[string]directory.Service{
	"book":    {Undo: true},
	"charge":  {Undo: true},
	"pack":    {Undo: true},
	"reserve": {Undo: true, Confirm: true},
	"look":    {ReadOnly: true},
	"print":   {},
	"hold":    {Protected: true, Undo: true},
	"cache":   {Protected: true, Volatile: true},
}

// services is what a plain call draws from, with repeats for weight.
var services = []string{"book", "book", "charge", "charge", "pack", "pack", "reserve", "look", "print", "hold"}

// Setup returns the setup for a seed.
func Setup(seed uint64) *world.Setup {
	d := dice{rand.New(rand.NewPCG(seed, 2))}
	s := &world.Setup{Attended: true, Thrifty: true, MaxEvents: 50_000, Budget: 12 * time.Hour, Network: world.Conditions{Delay: pick(d, time.Millisecond, 5*time.Millisecond, 40*time.Millisecond)}}
	addPeers(d, s)
	// A quarter of the runs have no fault, and are compared with the interpreter.
	faulty := d.odds(0.75)
	w := &writer{
		dice: d, setup: s, timed: faulty && d.odds(0.5), budget: d.between(6, 14),
		extras: pick(d, 0, 0.05, 0.15), fails: pick(d, 0, 0.08, 0.15, 0.3),
		kinds: []process.Kind{process.Call, process.Call, process.Call, process.Call, process.Call},
		top:   &process.Definition{Name: "random", RollbackDeclared: d.odds(0.05)},
	}
	for _, kind := range []process.Kind{
		process.Call, process.Set, process.Route, process.Fail, process.Sleep, process.Ask, process.Await, process.Block, process.Parallel,
		process.Parallel, process.Choose, process.Alternatives, process.Loop, process.Each, process.Run, graphKind, atomicKind, contestKind,
	} {
		if d.odds(0.3) {
			w.kinds = append(w.kinds, kind)
		}
	}
	at := place{unit: &unit{}}
	for w.budget > 3 {
		steps, vars := w.list(at, 4)
		w.top.Steps, at.vars = append(w.top.Steps, steps...), append(at.vars, vars...)
	}
	w.top.Transactions = w.transactions(at.unit, pick(d, 0, 1, 1, 2, 3), true)
	if d.odds(0.05) {
		w.top.Timeout = 5 * w.limit()
	}
	w.addRerun(dice{rand.New(rand.NewPCG(seed, 14))})
	field := dice{rand.New(rand.NewPCG(seed, 3))}
	w.top.Guard = drawGuard(field, s)
	contention := dice{rand.New(rand.NewPCG(seed, 4))}
	contended := contention.odds(0.15)
	if contended {
		addKeys(contention, w.top)
	}
	s.Looks = drawLooks(dice{rand.New(rand.NewPCG(seed, 10))}, w.top)
	g := compile(w.top)
	for i := range pick(d, 1, 1, 1, 1, 1, 1, 1, 2) {
		s.Processes = append(s.Processes, world.Submission{Peer: pick(d, s.Peers...).Name, Graph: g, At: time.Duration(i+1) * 150 * time.Millisecond})
	}
	if contended {
		addContention(contention, s)
	}
	tracing := dice{rand.New(rand.NewPCG(seed, 5))}
	for i := range s.Processes {
		s.Processes[i].Traced = tracing.odds(0.5)
	}
	if faulty {
		addFaults(d, s)
		addFieldFaults(field, s, w.top.Guard)
		addManners(dice{rand.New(rand.NewPCG(seed, 6))}, s)
		addRestore(dice{rand.New(rand.NewPCG(seed, 7))}, s)
		addMembership(dice{rand.New(rand.NewPCG(seed, 8))}, s)
		addUpgrade(dice{rand.New(rand.NewPCG(seed, 20))}, s)
	}
	addTraffic(dice{rand.New(rand.NewPCG(seed, 12))}, s)
	addPlacement(dice{rand.New(rand.NewPCG(seed, 15))}, s, w.top)
	return s
}

// addManners has services answer in the ways that are easily taken for a refusal.
func addManners(d dice, s *world.Setup) {
	s.Chances.Redirect = pick(d, 0, 0, 0, 0.02, 0.1)
	if d.odds(0.5) {
		return
	}
	for _, p := range s.Peers {
		for name, service := range p.Services {
			service.Strict = true
			p.Services[name] = service
		}
	}
}

func addPeers(d dice, s *world.Setup) {
	cache := pick(d, 0, 0, 0, -1)
	for i := range peers {
		s.Peers = append(s.Peers, world.Peer{
			Name: fmt.Sprint("p", i+1), Anchor: d.odds(0.15), Cache: cache,
			Context: map[string]any{"price": int64(d.IntN(4))}, Services: map[string]world.Service{},
		})
	}
	s.Peers[d.IntN(peers)].Users = []string{user}
	for _, name := range []string{"book", "charge", "pack", "reserve", "look", "print", "hold", "cache"} {
		service, providers := world.Service{Service: catalogue[name], Timeout: 10 * time.Second}, d.between(1, 2)
		if service.Concurrency = pick(d, 0, 0, 0, 1); name == "book" {
			providers = 3
		}
		for _, i := range d.Perm(peers)[:providers] {
			s.Peers[i].Services[name] = service
		}
	}
}

func addFaults(d dice, s *world.Setup) {
	s.Calm = pick(d, time.Second, 3*time.Second, 10*time.Second)
	rate := func() float64 { return pick(d, 0, 0, 0, 0.02, 0.1, 0.25) }
	s.Network.Loss, s.Network.Repeat = rate(), rate()
	s.Network.Jitter = pick(d, 0, 0, 10*time.Millisecond, 300*time.Millisecond)
	s.Network.Bandwidth = pick(d, 0, 0, 0, 20_000)
	s.Chances = world.Chances{
		Crash: rate() / 4, Refuse: rate() / 2, RefuseUndo: rate(), Unavailable: rate(),
		Unreachable: rate(), Hang: rate() / 2, LoseReply: rate(), Late: rate() / 2,
	}
	for i := range s.Peers {
		p := &s.Peers[i]
		p.Skew, p.NoBattery = pick(d, 0, 0, time.Hour, -time.Hour), d.odds(0.1)
	}
	// Most of what a process does, it does in its first second.
	moment := func() time.Duration {
		return time.Duration(d.Int64N(int64(pick(d, 400*time.Millisecond, time.Second, s.Calm))))
	}
	name := func() string { return pick(d, s.Peers...).Name }
	for range d.IntN(6) {
		a := world.Action{At: moment(), Peer: name(), For: pick(d, 50*time.Millisecond, time.Second, 5*time.Second, 15*time.Second)}
		a.Kind = pick(d, world.Crash, world.Crash, world.Reboot, world.Sleep, world.Partition, world.Mute, world.Flap, world.Move, world.FullDisk, world.JumpClock)
		switch a.Kind {
		case world.Partition, world.Mute, world.Move:
			for range d.IntN(3) {
				a.Others = append(a.Others, name())
			}
		case world.Flap:
			a.By = a.For / 5
		case world.JumpClock:
			a.By, a.For = pick(d, 0, 48*time.Hour, -48*time.Hour), 0
		}
		if d.odds(0.3) {
			a.Trigger = &world.Trigger{Verb: pick(d, "", "", journal.Undo, journal.Commit), Answered: d.odds(0.5)}
			a.At, a.Peer = pick(d, 0, 5*time.Millisecond), ""
		}
		s.Actions = append(s.Actions, a)
	}
	if d.odds(0.15) {
		s.Actions = append(s.Actions, world.Action{Kind: world.Cancel, At: moment(), Peer: pick(d, "", "", name())})
		s.Named = append(s.Named, s.Actions[len(s.Actions)-1].Peer)
	}
	if d.odds(0.2) {
		s.Actions = append(s.Actions, world.Action{Kind: world.Resolve, Name: string(recovery.Abandon), At: moment() + 2*time.Second})
	}
	if d.odds(0.2) {
		s.Actions = append(s.Actions, world.Action{Kind: world.Login, At: moment(), Peer: name(), Name: user})
	}
	if d.odds(0.2) {
		s.Actions = append(s.Actions, world.Action{Kind: world.Context, At: moment(), Peer: name(), Values: map[string]any{"price": int64(d.IntN(4))}})
	}
}
