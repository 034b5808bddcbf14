package engine

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// Status returns all that this peer knows of a process.
func (c *Engine) Status(id string) (Status, error) {
	p, err := c.lookUp(id)
	if err != nil {
		return Status{}, err
	}
	s := c.summary(p, true)
	s.Signals = signalsOf(p.graph)
	trail := c.trail(p)
	s.Trail = slices.Grow(s.Trail, len(trail))
	for _, e := range trail {
		if name := e.Kind.String(); name != "" {
			s.Trail = append(s.Trail, Event{Step: nodeName(p.graph, e.Node), Peer: c.label(e.Peer), Event: name, At: time.UnixMicro(e.At).UTC(), Note: e.Note})
		}
	}
	return s, nil
}

func nodeName(g *graph.Graph, i int) string {
	if !g.HasNode(i) {
		return ""
	}
	return g.Nodes[i].Name
}

func (c *Engine) outcomeOf(p *instance) *outcome {
	if p.outcome != nil {
		return p.outcome
	}
	return read[outcome](c, p.key(partOutcome))
}

// Pending reports whether a process has its home here, and has neither ended
// nor faulted. It costs far less than its status.
func (c *Engine) Pending(id string) bool {
	p := c.instance(id)
	return p.known() && p.Origin.Home == c.me && p.Ended == "" && !slices.ContainsFunc(c.rows(p), func(w row) bool { return w.Faulted })
}

func (c *Engine) summary(p *instance, withData bool) Status {
	s := Status{
		ID: p.id, Name: p.Name, State: cmp.Or(p.Ended, Running), Home: c.label(p.Origin.Home), Created: time.UnixMilli(p.Created).UTC(),
		Data: map[string]any{}, Kept: []Kept{}, Waiting: []Waiting{}, Trail: []Event{},
	}
	var cause *branch.Failure
	var data wire.Value
	if result := c.outcomeOf(p); result != nil {
		cause, data = result.Cause, result.Data
		for _, k := range c.allKept(p, result) {
			s.Kept = append(s.Kept, c.listKept(p, k))
		}
	}
	if p.EndedAt != 0 {
		s.Ended = time.UnixMilli(p.EndedAt).UTC()
	}
	for _, w := range c.rows(p) {
		s.Waiting = append(s.Waiting, c.waiting(p, w))
		if p.Ended != "" {
			continue
		}
		if cause = cmp.Or(cause, w.Cause); w.Data != nil {
			data = *w.Data
		}
		if w.Faulted {
			s.State, s.Error = Faulted, &Failure{Step: nodeName(p.graph, w.Node), Kind: branch.ServiceFailure, Message: w.Reason}
		} else if w.Cause != nil && s.State == Running {
			s.State = Undoing
		}
	}
	if root := c.resident(p, 0); root != nil && p.Ended == "" && withData {
		data.V = root.Data(root.Graph.Data)
	}
	if cause != nil {
		s.Error = &Failure{Step: cause.Step, Kind: cause.Kind, Message: cause.Message}
	}
	if values, ok := data.V.(map[string]any); ok && withData {
		s.Data = values
	}
	return s
}

func (c *Engine) waiting(p *instance, w row) Waiting {
	at := cmp.Or(w.Toward, w.Peer)
	shown := Waiting{Step: nodeName(p.graph, w.Node), Peer: c.label(at), Reason: cmp.Or(w.Reason, "running"), Faulted: w.Faulted, Process: w.Other, Key: w.Key}
	shown = withCode(shown, p, w)
	if w.Until != 0 {
		shown.Reason += " until " + time.UnixMilli(w.Until).UTC().Format(time.RFC3339)
	}
	if w.Toward != 0 {
		shown.Reason = "handed from " + c.label(w.Peer) + " to " + c.label(at)
	}
	switch {
	case c.removed[at]:
		shown.Reason += "; " + c.label(at) + " has been removed: " + c.wayOut(p, w, at)
	case c.removed[w.Needs]:
		shown.Reason += "; " + c.wayOut(p, w, w.Needs)
	case c.removed[p.Guard] && p.Ended == "" && !p.Abandoned:
		shown.Reason += "; it cannot end without its guard, " + c.label(p.Guard) + ", which has been removed: " + c.wayOut(p, w, p.Guard)
	case c.inReach(at):
		if i := slices.IndexFunc(w.Sent, func(peer branch.Peer) bool { return c.removed[peer] }); i >= 0 {
			shown.Reason += "; one went to " + c.label(w.Sent[i]) + ", which has been removed: if it is still there, " + c.wayOut(p, w, w.Sent[i])
		} else if i := slices.IndexFunc(w.Sent, func(peer branch.Peer) bool { return !c.inReach(peer) }); i >= 0 {
			shown.Reason += "; one went to " + c.label(w.Sent[i]) + ", which is out of reach"
		}
	case slices.Contains(c.beyondReach(), c.cards[at]):
		shown.Reason += "; " + c.label(at) + " is out of reach, except by courier"
	case p.Guard != 0 && p.Guard != at && !p.Abandoned && !w.Janitor:
		shown.Reason += "; " + c.label(at) + " is out of reach, and the guard takes over after " + value.FormatDuration(p.graph.Definition.Guard.After) + " of silence"
	default:
		shown.Reason += "; " + c.label(at) + " is out of reach, and the branch waits for it"
	}
	return shown
}

// rows returns the latest that is known of each branch that has not returned.
// Of an ended process only janitors count, and what is still here.
func (c *Engine) rows(p *instance) (rows []row) {
	latest := map[branch.ID]row{}
	scan(c, p.key(partRow), func(_ string, w *row) {
		if p.Ended == "" || w.Janitor {
			latest[w.Branch] = *w
		}
	})
	if p.Ended == "" {
		scan(c, p.key(partNote), func(key string, n *note) {
			branchID := idAtEnd(key)
			if old, known := latest[branchID]; !known || !old.Gone && old.Version < n.Row.Version {
				// Only home ever hears that a clone has returned.
				n.Row.Gone = n.Row.Gone || branchID != 0 && p.Origin.Home != c.me
				n.Row.Data, latest[branchID] = nil, n.Row
			}
		})
	}
	for _, r := range c.residents(p) {
		w := c.rowOf(r, r.berth.Row)
		latest[r.Branch] = w
		for _, e := range r.Untold {
			if e.Kind == branch.Returned {
				latest[e.Branch] = row{Gone: true}
			}
		}
	}
	for _, branchID := range slices.Sorted(maps.Keys(latest)) {
		if !latest[branchID].Gone {
			rows = append(rows, latest[branchID])
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return a.Node - b.Node })
	return rows
}

func (c *Engine) trail(p *instance) (events []branch.Event) {
	scan(c, p.key(partTrail), func(_ string, part *[]branch.Event) { events = append(events, *part...) })
	if result := c.outcomeOf(p); result != nil {
		events = append(events, result.Events...)
	}
	for _, r := range c.residents(p) {
		events = append(events, r.Untold...)
	}
	order := func(a, b branch.Event) int {
		return cmp.Or(cmp.Compare(a.At, b.At), a.Node-b.Node, cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Peer, b.Peer))
	}
	slices.SortStableFunc(events, order)
	// A copy of an agent tells again what the original may have told.
	if p.Epoch > 0 {
		events = slices.CompactFunc(events, func(a, b branch.Event) bool { return order(a, b) == 0 })
	}
	return events
}
