package engine

import (
	"cmp"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// Questions about a process travel as postcards: they change nothing, so they
// cost no write, and whoever wants an answer asks again.

// Locate asks the branches of a process where they are. Their answers reach
// its status in later batches, and may not come at all.
func (c *Engine) Locate(id string) {
	p, err := c.lookUp(id)
	if err != nil || p.Origin.Home != c.me {
		return
	}
	for _, w := range c.rows(p) {
		question := letter{Process: id, Branch: w.Branch, Order: &order{Kind: orderLocate}}
		if to := cmp.Or(w.Toward, w.Peer); to != c.me {
			c.postcard(to, question)
		}
	}
}

// Inquire asks the home of a process, if that is another peer and in reach, for
// its status, and reports whether it has. The answer comes in [Output.Heard],
// with no State if home does not know the process.
func (c *Engine) Inquire(id string) bool {
	home := c.homeOf(id)
	if home == 0 || home == c.me || !c.inReach(home) {
		return false
	}
	c.postcard(home, letter{Process: id, Inquiry: true})
	return true
}

func (c *Engine) answerInquiry(from branch.Peer, id string) {
	s, _ := c.Status(id)
	s.ID = id
	// It must fit in a frame beside other things.
	if s.Trail = s.Trail[max(0, len(s.Trail)-1000):]; value.Size(s.Data) > window/4 {
		s.Data = map[string]any{}
	}
	c.postcard(from, letter{Process: id, Status: &s})
	c.Locate(id)
}

func (c *Engine) hearStatus(s Status) {
	if _, err := wire.Restore(s.Data); err == nil && len(c.out.Heard) < maxPostcards {
		for i, w := range s.Waiting {
			s.Waiting[i] = reason.Upgrade(w)
		}
		c.out.Heard = append(c.out.Heard, s)
	}
}
