package world

import (
	"cmp"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
)

// noticeTime is the most that a peer takes to notice that a link has broken.
const noticeTime = 2 * time.Second

// A link is a connection between two peers, each of which has its own belief
// about it.
type link struct {
	Conditions
	ends    [2]*peer
	cut     int    // partitions in force
	muted   [2]int // by sender
	open    bool
	opened  int              // counts connections
	told    [2]bool          // what each end believes
	freeAt  [2]time.Duration // when each direction has sent what it was given
	arrives [2]time.Duration // when its last frame does
}

func (l *link) side(p *peer) int {
	if l.ends[0] == p {
		return 0
	}
	return 1
}

func (l *link) other(p *peer) *peer { return l.ends[1-l.side(p)] }

func (w *world) buildLinks() {
	join := func(a, b *peer, conditions *Conditions) {
		l := &link{Conditions: *cmp.Or(conditions, &w.setup.Network), ends: [2]*peer{a, b}}
		a.links[b.Name], b.links[a.Name] = l, l
		a.linkOrder, b.linkOrder, w.links = append(a.linkOrder, l), append(b.linkOrder, l), append(w.links, l)
	}
	for _, l := range w.setup.Links {
		join(w.named[l.A], w.named[l.B], l.Conditions)
	}
	if len(w.setup.Links) == 0 {
		for i, a := range w.peers {
			for _, b := range w.peers[:i] {
				join(b, a, nil)
			}
		}
	}
}

// isPassable reports whether the faults in force let the two ends connect.
func (l *link) isPassable() bool {
	a, b := l.ends[0], l.ends[1]
	return l.cut == 0 && a.loop != nil && b.loop != nil && a.asleep+b.asleep == 0
}

// relink opens and breaks a peer's links to match the faults in force, and whom
// each end lists as a member.
func (w *world) relink(p *peer) {
	for _, l := range p.linkOrder {
		able := l.isPassable() && l.ends[0].lists(l.ends[1]) && l.ends[1].lists(l.ends[0])
		if able == l.open {
			continue
		}
		l.open = able
		l.opened++
		for side, end := range l.ends {
			if opened := l.opened; able {
				w.tell(l, side, true)
			} else if l.told[side] = l.told[side] && end.loop != nil; l.told[side] {
				w.after(w.upTo(noticeTime), func() {
					if l.opened == opened {
						w.tell(l, side, false)
					}
				})
			}
		}
	}
}

func (w *world) tell(l *link, side int, up bool) {
	l.told[side] = up
	w.queue(l.ends[side], &event{Event: batch.Event{Link: &batch.Link{Peer: l.ends[1-side].Name, Up: up}}})
}

func (w *world) send(from *peer, f network.Outgoing) {
	w.record.Frames++
	w.record.Bytes += len(f.Data)
	w.digest.addBytes(f.Data)
	l := from.links[f.To]
	side := l.side(from)
	if !l.open || l.muted[side] > 0 || w.chance(l.Loss, "lost frame") {
		return
	}
	l.freeAt[side] = max(l.freeAt[side], w.now)
	if l.Bandwidth > 0 {
		l.freeAt[side] += time.Duration(len(f.Data)) * time.Second / time.Duration(l.Bandwidth)
	}
	to, opened := l.other(from), l.opened
	deliver := func(late time.Duration, anyConnection bool) {
		at := l.freeAt[side] + l.Delay + late
		if at < l.arrives[side] {
			w.record.Faults["reordered frame"]++
		}
		l.arrives[side] = at
		w.after(at-w.now, func() {
			// What has left outlives its sender, until the receiver notices.
			orphan := l.opened == opened+1 && l.cut == 0 && to.asleep == 0 && l.told[1-side]
			if orphan || l.open && (anyConnection || l.opened == opened) {
				w.give(to, func(c *engine.Engine) func() {
					c.Network().Receive(from.Name, f.Data)
					w.noteHeard(to, from, c)
					return nil
				})
			}
		})
	}
	if w.calm || l.Jitter == 0 {
		deliver(0, false)
	} else {
		deliver(w.upTo(l.Jitter), false)
	}
	if w.chance(l.Repeat, "repeated frame") {
		deliver(w.upTo(noticeTime), true)
	}
}
