package world

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// syncTime is the most that a batch waits for the one before it, which is what
// lets events gather.
const syncTime = time.Millisecond

// A peer is the driver of one core.
type peer struct {
	*Peer
	core         *engine.Engine // nil while the daemon is not running
	disk, backup *disk
	links        map[string]*link
	linkOrder    []*link

	// Faults that are in force. They may overlap, so they are counted.
	down, asleep, full, leaving int
	life                        int // rises whenever the core is dropped
	boots                       int
	bootedAt                    time.Duration
	skew                        time.Duration
	writes                      int
	unisolated                  bool
	restored                    bool
	involved                    bool            // a letter has been posted to it
	considered                  map[string]bool // tasks whose answer is on its way

	inbox   []input
	pending bool // a batch is on the agenda
	alarm   time.Duration
}

// An input is one event for a core. What it returns runs once that is durable.
type input func(*engine.Engine) (acknowledge func())

func (w *world) build() {
	for _, s := range w.setup.Processes {
		w.graphs[string(s.Graph.Encoded)] = s.Graph
	}
	for i := range w.setup.Peers {
		p := &peer{Peer: &w.setup.Peers[i], disk: &disk{values: map[string][]byte{}}, links: map[string]*link{}}
		p.skew, p.unisolated = p.Skew, w.setup.Unisolated
		w.boot(p)
		w.peers, w.named[p.Name] = append(w.peers, p), p
	}
	w.buildLinks()
	for _, p := range w.peers {
		w.start(p)
	}
}

func (w *world) boot(p *peer) {
	p.boots, p.bootedAt = p.boots+1, w.now
	if p.NoBattery {
		p.skew = -time.Duration(epoch.UnixNano()) - w.now
	}
}

func (w *world) clocks(p *peer) engine.Now {
	return engine.Now{Boot: strconv.Itoa(p.boots), Elapsed: w.now - p.bootedAt, Wall: epoch.Add(w.now + p.skew)}
}

func (p *peer) profile() engine.Profile {
	profile := engine.Profile{
		Name: p.Name, Anchor: p.Anchor, Context: p.Context, Users: p.Users, Services: map[string]engine.Service{},
		Courier: p.Courier, CourierBytes: p.CourierBytes, Leaving: p.leaving > 0,
	}
	for name, service := range p.Services {
		if p.unisolated {
			service.Conflicts = nil
		}
		profile.Services[name] = service.Service
	}
	return profile
}

func (w *world) config(p *peer) engine.Config {
	return engine.Config{
		ID: p.Name, Keys: keys(p.Name), Seed: w.random.Uint64(), Profile: p.profile(),
		Limits: w.setup.Limits, Retention: retention, MaxAgents: p.MaxAgents, Cache: p.Cache, Strict: true, Trace: true,
		Decode: func(encoded []byte, limits process.Limits) (*graph.Graph, error) {
			if g := w.graphs[string(encoded)]; g != nil {
				return g, nil
			}
			return graph.Decode(encoded, limits)
		},
	}
}

func (w *world) start(p *peer) {
	if p.core != nil || p.down > 0 {
		return
	}
	p.core = engine.New(w.config(p), p.disk, w.clocks(p))
	w.finish(p, nil)
	w.relink(p)
}

// stop drops the core, and with it all that is not durable.
func (w *world) stop(p *peer) {
	p.disk.rollBack()
	p.core, p.inbox, p.pending, p.alarm = nil, nil, false, 0
	p.life++
	w.relink(p)
}

// give queues an event for a peer's next batch.
func (w *world) give(p *peer, in input) {
	if p.core == nil {
		return
	}
	if in != nil {
		p.inbox = append(p.inbox, in)
	}
	if p.pending || p.asleep > 0 {
		return
	}
	p.pending = true
	life := p.life
	w.after(w.upTo(syncTime), func() {
		if p.life == life {
			if p.pending = false; p.asleep == 0 {
				w.batch(p)
			}
		}
	})
}

func (w *world) batch(p *peer) {
	inbox := p.inbox
	p.inbox = nil
	p.core.Begin(p.disk, w.clocks(p))
	var acknowledgements []func()
	for _, in := range inbox {
		if acknowledge := in(p.core); acknowledge != nil {
			acknowledgements = append(acknowledgements, acknowledge)
		}
	}
	w.finish(p, acknowledgements)
}

// finish flushes and commits a batch, unless a fault comes between.
func (w *world) finish(p *peer, acknowledgements []func()) {
	out, life := p.core.Flush(), p.life
	if len(p.disk.undo) > 0 {
		if len(w.indexOf) > 0 || len(acknowledgements) > 0 {
			p.writes++
		}
		if p.full > 0 && p.disk.grown > 0 {
			w.record.Faults["failed write"]++
			w.note(Event{Peer: p.Name, Kind: "fault", Process: -1, What: "failed write"})
			w.stop(p)
			w.after(time.Second, func() { w.start(p) })
			return
		}
		if w.atWrite(p, false); p.life != life {
			return
		}
		w.record.Syncs++
		w.record.Written += p.disk.bytes
		p.disk.commit()
		for _, l := range out.Letters {
			w.record.Letters[l.Kind]++
			if i := w.processIndex(l.Process); l.Kind == "fence" && i >= 0 && !w.record.Processes[i].TakenOver {
				w.record.Processes[i].TakenOver = true
				w.record.Faults["takeover"]++
			}
			if to := w.named[l.To]; to != nil {
				to.involved = true
			}
			w.note(Event{Peer: p.Name, Kind: "letter", To: l.To, Process: w.processIndex(l.Process), Step: l.Step, What: l.Kind})
		}
		if w.revoking {
			for _, id := range out.Changed {
				w.noticeReopening(p, id)
			}
		}
		for _, id := range out.Settled {
			w.settled(p, id, out.Tally.Completed > 0)
		}
		if w.atWrite(p, true); p.life != life {
			return
		}
	}
	for _, acknowledge := range acknowledgements {
		acknowledge()
	}
	for _, log := range out.Logs {
		w.note(Event{Peer: p.Name, Kind: "log", Process: w.processIndex(log.Process), Note: log.Message})
		orphaned := strings.Contains(log.Message, "does not know it") && slices.ContainsFunc(w.peers, func(home *peer) bool { return home.restored })
		if !p.restored && !orphaned && !strings.Contains(log.Message, "waits for a person") {
			w.complain("%s logged: %s", p.Name, log.Message)
		}
	}
	for _, f := range out.Frames {
		w.send(p, f)
	}
	for _, call := range out.Calls {
		if p.life == life {
			w.call(p, call)
		}
	}
	if p.life != life {
		return
	}
	if len(out.Changed) > 0 {
		w.seeToTasks(p)
	}
	if out.Wake == engine.Never {
		return
	}
	// An alarm that is set for sooner will do: the batch then sets the next.
	if when := w.now + out.Wake; p.alarm <= w.now || when < p.alarm {
		p.alarm = when
		w.after(out.Wake, func() {
			if p.life == life && p.alarm == when {
				w.give(p, nil)
			}
		})
	}
}

func (w *world) atWrite(p *peer, durable bool) {
	w.trigger(p, func(a *Action) bool {
		return a.Trigger.Write == p.writes && p.writes > 0 && a.Trigger.Answered == durable && a.Peer == p.Name
	})
	if p.core != nil && w.chance(w.setup.Chances.Crash/2, "crash at a write") {
		w.inflict(&Action{Kind: Crash, For: 1 + w.upTo(2*time.Second)}, p)
	}
}

// read looks at what a peer has made durable, whether or not it is running.
func (w *world) read(p *peer, look func(*engine.Engine)) {
	if p.core != nil {
		look(p.core)
		return
	}
	look(engine.New(w.config(p), p.disk, w.clocks(p)))
	p.disk.rollBack()
}

// findLeftovers lists the keys that a peer with no process should not have.
func (w *world) findLeftovers() {
	for _, p := range w.peers {
		for _, key := range p.disk.keys {
			// Its clock, self, census, cards and links stay; so do letters and
			// parcels for a peer that is gone for good.
			stays := strings.Contains("csaml", key[:1]) || strings.Contains("obg", key[:1]) && slices.ContainsFunc(w.faults, func(f *fault) bool { return f.Forever })
			if !stays && p.down == 0 {
				if w.record.Leftover == nil {
					w.record.Leftover = map[string][]string{}
				}
				w.record.Leftover[p.Name] = append(w.record.Leftover[p.Name], key)
			}
		}
	}
}

func (s Service) timeout() time.Duration { return cmp.Or(s.Timeout, 30*time.Second) }
