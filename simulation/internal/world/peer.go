package world

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/process"
)

// A peer is one device, which outlasts the daemons that run on it.
type peer struct {
	*Peer
	host
	history
	loop      *batch.Loop // nil while the daemon is not running
	disk      *disk
	links     map[string]*link
	linkOrder []*link

	// Faults that are in force. They may overlap, so they are counted.
	down, asleep, full, leaving int
	life                        int // rises whenever an engine is dropped
	boots                       int
	bootedAt                    time.Duration
	skew                        time.Duration
	writes                      int
	outdated                    bool
	unisolated                  bool
	involved                    bool            // a letter has been posted to it
	considered                  map[string]bool // tasks whose answer is on its way

	inbox   []*event
	pending bool // a batch is on the agenda
	alarm   time.Duration
}

// engine returns nil while the daemon is not running, and during an outage.
func (p *peer) engine() *engine.Engine {
	if p.loop == nil {
		return nil
	}
	return p.loop.Engine()
}

func (w *world) build() {
	for _, s := range w.setup.Processes {
		w.graphs[string(s.Graph.Encoded)] = s.Graph
	}
	for i := range w.setup.Peers {
		p := &peer{Peer: &w.setup.Peers[i], disk: newDisk(), links: map[string]*link{}}
		p.skew, p.unisolated, p.outdated = p.Skew, w.setup.Unisolated, p.Outdated
		w.boot(p)
		w.peers, w.named[p.Name] = append(w.peers, p), p
	}
	w.buildLinks()
	w.buildRosters()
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

func (w *world) clocks(p *peer) steady.Reading {
	return steady.Reading{Boot: strconv.Itoa(p.boots), Elapsed: w.now - p.bootedAt, Wall: epoch.Add(w.now + p.skew)}
}

func (p *peer) profile() directory.Profile {
	profile := directory.Profile{
		Name: p.Name, Anchor: p.Anchor, Context: p.Context, Users: p.Users, Services: map[string]directory.Service{},
		Courier: p.Courier, CourierBytes: p.CourierBytes, Leaving: p.leaving > 0, Members: p.admits,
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
		ID: p.Name, Keys: fakekeys.Keys(p.Name), Seed: w.random.Uint64(), Profile: p.profile(), Monitors: w.monitors(p), Features: w.features(p),
		Limits: w.setup.Limits, Retention: retention, MaxAgents: p.MaxAgents, Cache: p.Cache, Strict: true, Trace: true,
		Decode: func(encoded []byte, limits process.Limits) (*graph.Graph, error) {
			if g := w.graphs[string(encoded)]; g != nil {
				return g, nil
			}
			return graph.Decode(encoded, limits)
		},
	}
}

// findLeftovers lists the keys that a peer with no process should not have.
func (w *world) findLeftovers() {
	for _, p := range w.peers {
		for _, key := range p.disk.keys {
			// Its clock, self, census, cards and links stay; so do letters and
			// parcels for a peer that is gone for good.
			stays := strings.Contains("csaml", key[:1]) || strings.Contains("obg", key[:1]) && slices.ContainsFunc(w.faults, func(f *fault) bool { return f.Forever && f.Kind != Remove })
			if !stays && p.down == 0 && !w.monitorKeeps(key) {
				if w.record.Leftover == nil {
					w.record.Leftover = map[string][]string{}
				}
				w.record.Leftover[p.Name] = append(w.record.Leftover[p.Name], key)
			}
		}
	}
}

func (s Service) timeout() time.Duration { return cmp.Or(s.Timeout, 30*time.Second) }
