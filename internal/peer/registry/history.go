package registry

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

const (
	// maxTrail is how many of a process's latest events home keeps.
	maxTrail = 50_000
	// maxSent is how many of an agent's clones its row tells of.
	maxSent = 8
)

// Row fills in what a row says of the agent itself. The caller has said what it waits for.
func (r *Resident) Row(w status.Row) status.Row {
	w.Branch, w.Version, w.Peer, w.Cause, w.Reason = r.Branch, r.Version, r.Process.table.Me, r.Cause, branch.Clip(w.Reason)
	w.Janitor, w.Sent = r.IsJanitor(), nil
	looked := 0
	for _, clone := range r.Clones.All() {
		looked++
		if looked > maxSent {
			break
		}
		if !slices.Contains(w.Sent, clone.Sent) {
			w.Sent = append(w.Sent, clone.Sent)
		}
	}
	return w
}

// Row returns the stored row of a branch, or nil.
func (p *Process) Row(id ident.ID) *status.Row {
	return kv.Read[status.Row](p.table.DB, p.KeyOf(partRow, id))
}

// SetRow stores what home has heard of a branch that is elsewhere.
func (p *Process) SetRow(w status.Row) {
	kv.Write(p.table.DB, p.KeyOf(partRow, w.Branch), w)
	p.Touch()
}

// Rows returns the latest that is known of each branch that has not returned, in the
// order of their steps. That is the agent itself if it is here, and otherwise the later
// of its last row and the note that it left. Of a process that has ended only janitors
// count, and what is still here.
func (p *Process) Rows() (rows []status.Row) {
	latest := map[ident.ID]status.Row{}
	kv.Each(p.table.DB, p.Key(partRow), func(_ string, w *status.Row) {
		if p.Ended == "" || w.Janitor {
			latest[w.Branch] = *w
		}
	})
	if p.Ended == "" {
		kv.Each(p.table.DB, p.Key(partNote), func(key string, n *Note) {
			id := ident.ID(kv.LastNumber(key))
			if old, known := latest[id]; !known || !old.Gone && old.Version < n.Row.Version {
				// Only home ever hears that a clone has returned. Any other peer would show it for ever.
				n.Row.Gone = n.Row.Gone || id != 0 && !p.AtHome()
				n.Row.Data, latest[id] = nil, n.Row
			}
		})
	}
	for _, r := range p.Residents() {
		latest[r.Branch] = r.Row(r.Parked.Row)
		for _, e := range r.Unreported {
			if e.Kind == branch.Returned {
				latest[e.Branch] = status.Row{Gone: true}
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(latest)) {
		if !latest[id].Gone {
			rows = append(rows, latest[id])
		}
	}
	slices.SortStableFunc(rows, func(a, b status.Row) int { return a.Node - b.Node })
	return rows
}

// AppendTrail adds events to the trail that home keeps.
func (p *Process) AppendTrail(events []branch.Event) {
	var shown []branch.Event
	for _, e := range events {
		if e.Kind == branch.Returned {
			// The row stays, since an older one of that branch may be on its way.
			p.SetRow(status.Row{Branch: e.Branch, Gone: true})
		} else {
			shown = append(shown, e)
		}
	}
	if len(shown) == 0 {
		return
	}
	db := p.table.DB
	p.Count++
	p.TrailLength += len(shown)
	p.Change()
	kv.Write(db, p.Key(partTrail)+kv.Number(p.Count), shown)
	for p.TrailLength > maxTrail {
		oldest := db.Keys(p.Key(partTrail), "", 1)
		if len(oldest) == 0 {
			break
		}
		if dropped := kv.Read[[]branch.Event](db, oldest[0]); dropped != nil {
			p.TrailLength -= len(*dropped)
		}
		db.Delete(oldest[0])
	}
}

// Trail returns all the events that this peer has, in order.
func (p *Process) Trail() (events []branch.Event) {
	kv.Each(p.table.DB, p.Key(partTrail), func(_ string, some *[]branch.Event) { events = append(events, *some...) })
	if result := p.Outcome(); result != nil {
		events = append(events, result.Events...)
	}
	for _, r := range p.Residents() {
		events = append(events, r.Unreported...)
	}
	return status.SortTrail(events, p.Epoch > 0)
}

// AddKept notes what a janitor has had to leave standing, which the outcome cannot know.
func (p *Process) AddKept(k status.Kept) { kv.Write(p.table.DB, p.KeyOf(partKept, k.ID), k) }

// View returns the process as people see it.
func (p *Process) View(group status.Group) status.View {
	v := status.View{Group: group, Process: status.Process{
		ID: p.ID, Graph: p.Graph(), Home: p.Origin.Home, Guard: p.Guard, Abandoned: p.Abandoned,
		Created: p.Created, EndedAt: p.EndedAt, Ended: p.Ended, Rows: p.Rows(), Trail: p.Trail,
	}}
	if result := p.Outcome(); result != nil {
		v.Cause, v.Data, v.Kept = result.Cause, result.Data, slices.Clip(result.Kept)
		kv.Each(p.table.DB, p.Key(partKept), func(_ string, k *status.Kept) { v.Kept = append(v.Kept, *k) })
	}
	if root := p.Resident(0); root != nil {
		v.Root = root.Agent
	}
	return v
}

// NoteProgress records an agent's news at home, and reports whether that shows a new fault.
// Rows come from different peers in any order, so one replaces another only if its version is higher.
func (p *Process) NoteProgress(news *letter.Progress) (faulted bool) {
	if !p.AtHome() {
		return false
	}
	p.AppendTrail(news.Events)
	for _, k := range news.Kept {
		p.AddKept(k)
	}
	w := news.Row
	if w == nil {
		return false
	}
	if w.Dropped {
		p.noteDropped(*w)
	} else if old := p.Row(w.Branch); old == nil || old.Version < w.Version && !old.Gone {
		p.SetRow(*w)
		return w.Faulted
	}
	return false
}

// noteDropped shows at home that a held branch was dropped, if that was where home last heard of it. The
// row keeps the version that home had, so that any news of another copy replaces it.
func (p *Process) noteDropped(dropped status.Row) {
	rows := p.Rows()
	switch i := slices.IndexFunc(rows, func(w status.Row) bool { return w.Branch == dropped.Branch }); {
	case i < 0 && dropped.Peer == p.table.Me: // home keeps no row of a branch that it holds
	case i < 0 || rows[i].At() != dropped.Peer:
		return
	default:
		dropped.Version, dropped.Data = rows[i].Version, rows[i].Data
	}
	p.SetRow(dropped)
}
