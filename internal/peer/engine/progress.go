package engine

import (
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

const (
	// reportDelay is how long an agent stays before home hears of it. One that
	// moves on sooner carries its trail along, and costs no message.
	reportDelay = 200 * time.Millisecond
	// maxUntold is how many events an agent carries before it sends them home.
	maxUntold = 8
	// maxBacklog is how many letters may wait for home before progress, which
	// nothing depends on, is dropped instead.
	maxBacklog = 4096
	// maxTrail is how many of a process's latest events home keeps.
	maxTrail = 50_000
	// maxRowData bounds, in bytes, the variables that go home with a row.
	maxRowData = 16 << 10
)

// A row says where one branch is and what it waits for.
type row struct {
	Branch  branch.ID   `cbor:"1,keyasint,omitempty"`
	Version uint64      `cbor:"2,keyasint,omitempty"`
	Peer    branch.Peer `cbor:"3,keyasint,omitempty"` // whose word this is
	Node    int         `cbor:"4,keyasint,omitempty"`
	Reason  string      `cbor:"5,keyasint,omitempty"`
	Toward  branch.Peer `cbor:"6,keyasint,omitempty"` // it has been handed to this peer
	Needs   branch.Peer `cbor:"7,keyasint,omitempty"` // it waits for this one to be in reach
	Token   branch.ID   `cbor:"8,keyasint,omitempty"` // what a person may resolve
	Faulted bool        `cbor:"9,keyasint,omitempty"`
	Gone    bool        `cbor:"10,keyasint,omitempty"` // the branch has returned
	Unbound bool        `cbor:"13,keyasint,omitempty"` // its step has found no provider yet
	Until   int64       `cbor:"15,keyasint,omitempty"` // when its sleep ends, in Unix milliseconds
	Janitor bool        `cbor:"14,keyasint,omitempty"` // it may outlive its process
	Dropped bool        `cbor:"19,keyasint,omitempty"` // it was held, and a person has dropped it
	Code    reason.Code `cbor:"20,keyasint,omitempty"`

	// Other is a process that it waits for, on Key.
	Other string `cbor:"17,keyasint,omitempty"`
	Key   string `cbor:"18,keyasint,omitempty"`
	// Sent lists some of the peers that its clones went to first.
	Sent []branch.Peer `cbor:"16,keyasint,omitempty"`

	Cause *branch.Failure `cbor:"11,keyasint,omitempty"`
	Data  *wire.Value     `cbor:"12,keyasint,omitempty"` // the root's variables
}

func (c *Engine) rowOf(r *resident, w row) row {
	w.Branch, w.Version, w.Peer, w.Cause, w.Reason = r.Branch, r.Version, c.me, r.Cause, branch.Clip(w.Reason)
	w.Janitor, w.Sent = r.IsJanitor(), nil
	looked := 0
	for _, clone := range r.Clones.All() {
		if looked++; looked > maxUntold {
			break
		}
		if !slices.Contains(w.Sent, clone.Sent) {
			w.Sent = append(w.Sent, clone.Sent)
		}
	}
	return w
}

func (c *Engine) withData(r *resident, w row) *row {
	if r.Role == branch.Root {
		if data := r.Data(r.Graph.Data); value.Size(data) <= maxRowData {
			w.Data = &wire.Value{V: data}
		}
	}
	return &w
}

// reportHome notes what r now waits for, and tells home if it is time. Only a
// fault, and its end, cannot wait.
func (c *Engine) reportHome(r *resident, w row) {
	p, b, now := r.instance, &r.berth, c.clock.now
	old := b.Row
	changed := w.Node != old.Node || branch.Clip(w.Reason) != old.Reason || w.Token != old.Token || (r.Cause == nil) != (old.Cause == nil)
	if changed {
		r.Version++
	}
	b.Row = c.rowOf(r, w)
	if w.Faulted && changed {
		c.out.Tally.Faults++
		c.out.Settled = append(c.out.Settled, p.id)
		c.logAs(reason.Faulted, p.id, 0, "step %s waits for a person: %s", r.Graph.Nodes[w.Node].Name, w.Reason)
	}
	if p.Origin.Home == c.me {
		c.shedTrail(r, false)
		return
	}
	if b.ReportAt == 0 && (changed || len(r.Untold) > 0) {
		b.ReportAt = now.Add(reportDelay)
	}
	if urgent := changed && (w.Faulted || old.Faulted); urgent || b.ReportAt != 0 && b.ReportAt <= now {
		if urgent || c.link(p.Origin.Home).queued() < maxBacklog {
			c.post(p.Origin.Home, letter{Process: p.id, Progress: &progress{Row: c.withData(r, b.Row), Events: r.Untold}})
		}
		r.Untold, r.Known, b.ReportAt = nil, true, 0
	}
	r.Known = true // home may ask for this row at any time
	c.shedTrail(r, false)
}

// shedTrail sends the agent's events home, if they are many or all must go.
func (c *Engine) shedTrail(r *resident, all bool) {
	p := r.instance
	// That a transaction has begun is never worth a message.
	count := 0
	for _, e := range r.Untold {
		if e.Kind != branch.Began {
			count++
		}
	}
	switch {
	case len(r.Untold) == 0, count <= maxUntold && !all:
		return
	case p.Origin.Home == c.me:
		c.appendTrail(p, r.Untold)
	case c.link(p.Origin.Home).queued() < maxBacklog:
		c.post(p.Origin.Home, letter{Process: p.id, Progress: &progress{Events: r.Untold}})
	}
	r.Untold = nil
}

func (c *Engine) noteProgress(p *instance, news *progress) {
	if p.Origin.Home != c.me {
		return
	}
	c.appendTrail(p, news.Events)
	for _, k := range news.Kept {
		write(c, p.keyOf(partKept, k.ID), k)
	}
	if w := news.Row; w != nil && w.Dropped {
		c.noteDropped(p, *w)
	} else if w != nil {
		key := p.keyOf(partRow, w.Branch)
		if old := read[row](c, key); old == nil || old.Version < w.Version && !old.Gone {
			write(c, key, w)
			c.touch(p)
			if w.Faulted {
				c.out.Settled = append(c.out.Settled, p.id)
			}
		}
	}
}

func (c *Engine) appendTrail(p *instance, events []branch.Event) {
	var shown []branch.Event
	for _, e := range events {
		if e.Kind != branch.Returned {
			shown = append(shown, e)
		} else {
			// It stays, since an older row of that branch may be on its way.
			write(c, p.keyOf(partRow, e.Branch), row{Branch: e.Branch, Gone: true})
			c.touch(p)
		}
	}
	if len(shown) == 0 {
		return
	}
	p.Count++
	p.Trail += len(shown)
	c.change(p)
	write(c, p.key(partTrail)+number(p.Count), shown)
	for p.Trail > maxTrail {
		oldest := c.store.keys(p.key(partTrail), "", 1)
		if len(oldest) == 0 {
			break
		}
		if dropped := read[[]branch.Event](c, oldest[0]); dropped != nil {
			p.Trail -= len(*dropped)
		}
		c.store.Delete(oldest[0])
	}
}

func (w *row) isJanitor() bool { return w != nil && w.Janitor }
