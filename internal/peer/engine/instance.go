package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// A header is what a peer knows of a process as a whole. Where only letters for
// it have come so far, it has no origin.
type header struct {
	Origin  origin        `cbor:"1,keyasint"`
	Name    string        `cbor:"2,keyasint,omitempty"`
	Run     uint32        `cbor:"3,keyasint,omitempty"` // that which first saw it
	Created int64         `cbor:"4,keyasint,omitempty"` // Unix milliseconds
	SentTo  []branch.Peer `cbor:"5,keyasint,omitempty"` // where its agents went from here
	Count   uint64        `cbor:"6,keyasint,omitempty"` // numbers its mail and its trail
	Ended   State         `cbor:"7,keyasint,omitempty"`
	Fenced  bool          `cbor:"8,keyasint,omitempty"`
	Expires branch.Time   `cbor:"9,keyasint,omitempty"`
	DoubtAt branch.Time   `cbor:"18,keyasint,omitempty"`
	Trace   *Trace        `cbor:"19,keyasint,omitempty"`
	// Restored says that it had not ended in a backup from which this peer was restored.
	Restored bool `cbor:"23,keyasint,omitempty"`

	Guard branch.Peer `cbor:"14,keyasint,omitempty"`
	Epoch uint64      `cbor:"15,keyasint,omitempty"` // the latest that it has heard of

	// The rest is known at home.
	Key       string `cbor:"10,keyasint,omitempty"` // under keySubmission
	Trail     int    `cbor:"11,keyasint,omitempty"` // events in it
	Abandoned bool   `cbor:"12,keyasint,omitempty"`
	Left      bool   `cbor:"16,keyasint,omitempty"` // its root has
	RevokedBy string `cbor:"17,keyasint,omitempty"` // a process that it depends on, and that is being undone
	EndedAt   int64  `cbor:"13,keyasint,omitempty"`

	AbandonedAt branch.Time `cbor:"20,keyasint,omitempty"`
	CancelledAt branch.Time `cbor:"21,keyasint,omitempty"` // the first time that a person did so here
	// Fence began this epoch. Home passes it on, should the guard be lost first.
	Fence *fence `cbor:"22,keyasint,omitempty"`
	// Bypassed says that an abandon has gone ahead without the guard.
	Bypassed bool `cbor:"24,keyasint,omitempty"`
}

// An instance is a process that this peer has in memory.
type instance struct {
	header
	id     string
	graph  *graph.Graph // loaded when needed
	agents map[branch.ID]*resident
	watch  *watch // likewise, at its guard

	// What spares a look in the store: that agents has all that are here, the
	// parts that have no record, and the outcome that this batch has written.
	allHere bool
	empty   partSet
	outcome *outcome

	signing bool
	dirty   bool        // the header must be written
	touched bool        // by this batch
	unsaved []*resident // those that it has changed
	used    branch.Time
}

func (p *instance) key(part string) string { return keyProcess + p.id + part }

func (p *instance) keyOf(part string, id branch.ID) string {
	return keyProcess + p.id + part + number(id)
}

func (p *instance) known() bool { return p != nil && p.Origin.Home != 0 }

// instance returns a process, or nil if this peer has no record of it.
func (c *Engine) instance(id string) *instance {
	p := c.processes[id]
	if p == nil {
		stored := read[header](c, keyProcess+id+partHeader)
		if stored == nil {
			return nil
		}
		p = &instance{header: *stored, id: id}
		c.processes[id] = p
	}
	p.used = c.clock.now
	return p
}

// peek looks at a process that can be run, and leaves the cache as it was.
func (c *Engine) peek(id string, look func(*instance)) {
	_, cached := c.processes[id]
	if p, err := c.lookUp(id); err == nil {
		look(p)
	}
	if !cached {
		delete(c.processes, id)
	}
}

func (c *Engine) newInstance(id string) *instance {
	p := &instance{header: header{Run: c.run, Created: c.clock.reading.Wall.UnixMilli()}, id: id, used: c.clock.now, allHere: true, empty: ^partSet(0)}
	c.processes[id] = p
	c.change(p)
	return p
}

// touch notes that the batch has done something to p.
func (c *Engine) touch(p *instance) {
	if !p.touched {
		p.touched, c.touched = true, append(c.touched, p)
	}
}

// change notes that the batch has changed p's header.
func (c *Engine) change(p *instance) {
	p.dirty = true
	c.touch(p)
}

func (c *Engine) save(p *instance) {
	// In the order of their keys, since a B+tree that splits its pages only at
	// the commit would take quadratic time over a wide fork.
	slices.SortFunc(p.unsaved, func(a, b *resident) int { return cmp.Compare(a.Branch, b.Branch) })
	for _, r := range p.unsaved {
		c.saveResident(r)
	}
	for _, r := range p.unsaved {
		if !r.gone {
			c.reindex(r, r.berth)
		}
	}
	if p.dirty {
		write(c, p.key(partHeader), &p.header)
	}
	if w := p.watch; w != nil && w.dirty {
		write(c, p.key(partWatch), w)
		w.dirty = false
	}
	p.dirty, p.touched, p.unsaved = false, false, nil
	if p.known() {
		c.out.Changed = append(c.out.Changed, p.id)
	}
	if p.Ended != "" && len(p.agents) == 0 {
		c.ended = append(c.ended, p.id)
	}
}

// evict drops the half of the cache that has waited longest, once it is full.
func (c *Engine) evict() {
	if len(c.processes) <= max(0, c.config.Cache) {
		return
	}
	times := make([]branch.Time, 0, len(c.processes))
	for _, p := range c.processes {
		times = append(times, p.used)
	}
	slices.Sort(times)
	cutoff := times[len(times)-1-max(0, c.config.Cache)/2]
	maps.DeleteFunc(c.processes, func(_ string, p *instance) bool { return p.used <= cutoff })
}

// processIDs returns up to limit stored processes, starting after one.
func (c *Engine) processIDs(after string, limit int) (ids []string) {
	for len(ids) < limit {
		from := keyProcess
		if after != "" {
			from += after + "\xff"
		}
		keys := c.store.keys(keyProcess, from, 1)
		if len(keys) == 0 {
			break
		}
		after = keys[0][len(keyProcess) : len(keyProcess)+idLength]
		ids = append(ids, after)
	}
	return ids
}

func (c *Engine) lookUp(id string) (*instance, error) {
	if p := c.instance(id); validID(id) && p.known() && c.graphOf(p) != nil {
		return p, nil
	}
	return nil, refuse(ErrUnknown, "this peer knows no process %q", id)
}
