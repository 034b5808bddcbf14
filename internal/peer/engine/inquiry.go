package engine

import (
	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// Questions about a process travel as postcards: they change nothing, so they
// cost no write, and whoever wants an answer asks again.

// Locate asks the branches of a process where they are. Their answers reach
// its status in later batches, and may not come at all.
func (e *Engine) Locate(id string) {
	p, err := e.processes.Lookup(id)
	if err != nil || !p.AtHome() {
		return
	}
	for _, w := range p.Rows() {
		question := letter.Letter{Process: id, Branch: w.Branch, Order: &letter.Order{Kind: letter.OrderLocate}}
		if to := w.At(); to != e.me {
			e.postcard(to, question)
		}
	}
}

// Inquire asks the home of a process, if that is another peer and in reach, for
// its status, and reports whether it has. The answer comes in [Output.Heard],
// with no State if home does not know the process.
func (e *Engine) Inquire(id string) bool {
	home := e.homeOf(id)
	if home == 0 || home == e.me || !e.network.InReach(home) {
		return false
	}
	e.postcard(home, letter.Letter{Process: id, Inquiry: true})
	return true
}

func (e *Engine) answerInquiry(from ident.Peer, id string) {
	s, _ := e.Status(id)
	s.ID = id
	// The answer must fit in a frame beside other things, so a long trail is cut and large data left out.
	s.Trail = s.Trail[max(0, len(s.Trail)-1000):]
	if value.Size(s.Data) > link.Window/4 {
		s.Data = map[string]any{}
	}
	e.postcard(from, letter.Letter{Process: id, Status: &s})
	e.Locate(id)
}

// hearStatus passes home's answer to an inquiry on to the driver.
func (e *Engine) hearStatus(s agent.Status) {
	if _, err := wire.Restore(s.Data); err == nil && len(e.out.Heard) < link.MaxPostcards {
		for i, w := range s.Waiting {
			s.Waiting[i] = reason.Upgrade(w)
		}
		e.out.Heard = append(e.out.Heard, s)
	}
}

// homeOf returns the home peer of a process, or zero if no known peer is.
func (e *Engine) homeOf(id string) ident.Peer {
	if p := e.processes.Cached(id); p.Known() {
		return p.Origin.Home
	}
	return ident.HomeAmong(e.network.Directory().Peers(), id)
}
