package engine

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/registry"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

const (
	// reportDelay is how long an agent stays before home hears of it. One that
	// moves on sooner carries its trail along, and costs no message.
	reportDelay = 200 * time.Millisecond
	// maxUnreported is how many events an agent carries before it sends them home.
	maxUnreported = 8
	// maxBacklog is how many letters may wait for home before progress, which
	// nothing depends on, is dropped instead.
	maxBacklog = 4096
	// maxRowData bounds, in bytes, the variables that go home with a row.
	maxRowData = 16 << 10
)

// withData adds the variables to the row of a root, unless they are too large.
func (e *Engine) withData(r *registry.Resident, w status.Row) *status.Row {
	if r.Role == branch.Root {
		if data := r.Data(r.Graph.Data); value.Size(data) <= maxRowData {
			w.Data = &wire.Value{V: data}
		}
	}
	return &w
}

// reportHome notes what r now waits for, and tells home once reportDelay has passed. The beginning and
// the end of a fault are told at once, since a person acts on them.
func (e *Engine) reportHome(r *registry.Resident, w status.Row) {
	p, parked, now := r.Process, &r.Parked, e.clock.Now()
	old := parked.Row
	changed := w.Node != old.Node || branch.Clip(w.Reason) != old.Reason || w.Token != old.Token || (r.Cause == nil) != (old.Cause == nil)
	if changed {
		r.Version++
	}
	parked.Row = r.Row(w)
	if w.Faulted && changed {
		e.out.Tally.Faults++
		e.out.Settled = append(e.out.Settled, p.ID)
		e.logAs(reason.Faulted, p.ID, 0, "step %s waits for a person: %s", r.Graph.Nodes[w.Node].Name, w.Reason)
	}
	if p.AtHome() {
		e.sendTrail(r, false)
		return
	}
	if parked.ReportAt == 0 && (changed || len(r.Unreported) > 0) {
		parked.ReportAt = now.Add(reportDelay)
	}
	if urgent := changed && (w.Faulted || old.Faulted); urgent || parked.ReportAt != 0 && parked.ReportAt <= now {
		if urgent || e.network.Backlog(p.Origin.Home).Len() < maxBacklog {
			e.post(p.Origin.Home, letter.Letter{Process: p.ID, Progress: &letter.Progress{Row: e.withData(r, parked.Row), Events: r.Unreported}})
		}
		r.Unreported, r.Known, parked.ReportAt = nil, true, 0
	}
	r.Known = true // home may ask for this row at any time
	e.sendTrail(r, false)
}

// sendTrail sends the agent's events home, if they are many or all must go.
func (e *Engine) sendTrail(r *registry.Resident, all bool) {
	p := r.Process
	// The event that a transaction has begun is never worth a letter, so it is not counted.
	count := 0
	for _, event := range r.Unreported {
		if event.Kind != branch.Began {
			count++
		}
	}
	switch {
	case len(r.Unreported) == 0, count <= maxUnreported && !all:
		return
	case p.AtHome():
		p.AppendTrail(r.Unreported)
	case e.network.Backlog(p.Origin.Home).Len() < maxBacklog:
		e.post(p.Origin.Home, letter.Letter{Process: p.ID, Progress: &letter.Progress{Events: r.Unreported}})
	}
	r.Unreported = nil
}
