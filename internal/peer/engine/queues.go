package engine

import "github.com/sojourn-engine/sojourn/internal/agent/branch"

// Queued is a letter that its receiver has yet to acknowledge.
type Queued struct {
	Kind    string `json:"kind"` // as in a [Letter]
	Process string `json:"process"`
	Name    string `json:"name,omitempty"` // of the process
	Step    string `json:"step,omitempty"`
}

// Queues returns the first letters for each member, by its id: up to limit each.
func (c *Engine) Queues(limit int) map[string][]Queued {
	queues := map[string][]Queued{}
	for _, l := range c.linkOrder {
		k := c.cards[l.peer]
		for i := 0; k != nil && i < min(limit, l.queued()); i++ {
			key := l.outboxKey(l.Acked.Number + 1 + uint64(i))
			if stored := read[posted](c, key); stored != nil {
				if content := decode[letter](c, key, stored.Letter); content != nil {
					queues[k.ID] = append(queues[k.ID], c.describeQueued(l.peer, content))
				}
			}
		}
	}
	return queues
}

func (c *Engine) describeQueued(to branch.Peer, l *letter) Queued {
	q := Queued{Process: l.Process}
	if p, err := c.lookUp(l.Process); err == nil {
		q.Name = p.Name
	}
	described := c.describeLetter(to, l)
	q.Kind, q.Step = described.Kind, described.Step
	return q
}

var orderNames = [...]string{"recall", "cancel", "retry", "skip", "abandon", "signal", "locate", "permit", "probe", "redo", "push", "stalemate", "forsake"}

func (c *Engine) describeLetter(to branch.Peer, l *letter) Letter {
	d := Letter{To: c.label(to), Process: l.Process}
	switch {
	case l.Handover != nil:
		if d.Kind = "agent"; l.Branch != 0 {
			d.Kind = "clone"
		}
		if p := c.instance(l.Process); p != nil && p.graph != nil {
			if n := read[note](c, p.keyOf(partNote, l.Branch)); n != nil {
				d.Step = nodeName(p.graph, n.Row.Node)
			}
		}
	case l.Merge != nil && l.Merge.Returned:
		d.Kind = "return"
	case l.Merge != nil:
		d.Kind = "report"
	case l.Refusal != nil:
		d.Kind = "refusal"
	case l.Order != nil:
		d.Kind = orderNames[min(int(l.Order.Kind), len(orderNames)-1)]
	case l.Checkpoint != nil:
		d.Kind = "checkpoint"
	case l.Plea != nil:
		d.Kind = "plea"
	case l.Fence != nil:
		d.Kind = "fence"
	case l.Unlock != 0:
		d.Kind = "unlock"
	case l.Pin:
		d.Kind = "pin"
	case l.Pinned != nil:
		d.Kind = "pinned"
	case l.Revoke != "":
		d.Kind = "revoke"
	case l.Notice != nil:
		d.Kind = "notice"
	case l.Progress != nil:
		d.Kind = "progress"
	case l.Outcome != nil:
		d.Kind = "outcome"
	case l.End != nil:
		d.Kind = "end"
	case l.Doubt:
		d.Kind = "doubt"
	case l.Unknown:
		d.Kind = "unknown"
	}
	return d
}
