package world

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// A fault is an action that is in force.
type fault struct {
	*Action
	peer *peer
	lift func() // nil once it has been lifted
}

func (w *world) plan(a *Action) {
	switch {
	case a.Kind == Undo: // see planUndos
	case a.Trigger != nil:
		w.armed = append(w.armed, a)
	case a.At == 0:
		w.perform(a, nil)
	default:
		w.after(a.At, func() { w.perform(a, nil) })
	}
}

// trigger performs the armed actions whose moment this is.
func (w *world) trigger(p *peer, now func(*Action) bool) {
	for {
		i := slices.IndexFunc(w.armed, now)
		if i < 0 {
			return
		}
		a := w.armed[i]
		if w.armed = slices.Delete(w.armed, i, i+1); a.At == 0 {
			w.perform(a, p)
		} else {
			w.after(a.At, func() { w.perform(a, p) })
		}
	}
}

func (w *world) perform(a *Action, at *peer) {
	p := cmp.Or(w.named[a.Peer], at)
	switch {
	case a.Kind.IsRequest():
		w.request(a)
	case a.Kind == Login, a.Kind == Logout, a.Kind == Context:
		w.adjust(a, p)
	case a.Kind.IsAboutMembers():
		w.changeMembers(a, p)
	default:
		if w.unended > 0 && canUndergo(p, a.Kind) {
			w.record.Faults[string(a.Kind)]++
			w.record.Performed[a] = true
			w.inflict(a, p)
		}
	}
}

// canUndergo is false for an action that would do nothing, which the report then lists as unused.
func canUndergo(p *peer, kind ActionKind) bool {
	switch kind {
	case Restore, LoseCommits:
		return p.backup != nil
	case Upgrade:
		return p.outdated
	}
	return true
}

func (w *world) inflict(a *Action, p *peer) {
	w.note(Event{Peer: p.Name, Kind: "fault", Process: -1, What: string(a.Kind), Note: strings.Join(a.Others, ", ")})
	f, lasts := &fault{Action: a, peer: p}, a.For
	switch a.Kind {
	case Crash, Reboot:
		p.down++
		w.stop(p)
		lasts = cmp.Or(lasts, time.Second)
		f.lift = func() {
			if p.down--; a.Kind == Reboot && p.loop == nil {
				w.boot(p)
			}
			w.start(p)
		}
	case Sleep:
		p.asleep++
		w.relink(p)
		f.lift = func() {
			p.asleep--
			w.relink(p)
			w.wake(p)
		}
	case Drain:
		leave := func(change int) {
			p.leaving += change
			w.give(p, func(c *engine.Engine) func() {
				c.SetProfile(p.profile())
				return nil
			})
		}
		leave(1)
		f.lift = func() { leave(-1) }
	case FullDisk:
		p.full++
		f.lift = func() { p.full-- }
	case Partition, Move, Mute:
		w.sever(a, p, 1)
		f.lift = func() { w.sever(a, p, -1) }
	case Flap:
		f.lift = w.flap(a, p)
	case JumpClock:
		if p.skew += a.By; a.By == 0 {
			p.skew = 0
		}
		return
	case Upgrade:
		w.upgrade(p)
		return
	case Backup, Archive:
		w.backUp(p, a.Kind == Archive)
		return
	case Restore, LoseCommits:
		w.restore(p, a.Kind == LoseCommits)
		return
	}
	w.faults = append(w.faults, f)
	if a.Forever && (a.Kind == Crash || a.Kind == Reboot) {
		w.record.Lost, w.lostAt = append(w.record.Lost, p.Name), w.now
		w.record.Faults["peer lost for good"]++
	}
	if lasts > 0 && !a.Forever {
		w.after(lasts, func() {
			if w.now <= w.setup.Calm || !w.spare(f) {
				w.lift(f)
			}
		})
	} else if w.calm && !a.Forever {
		w.after(time.Second, func() { w.lift(f) })
	}
}

func (w *world) lift(f *fault) {
	if lift := f.lift; lift != nil {
		f.lift = nil
		w.note(Event{Peer: f.peer.Name, Kind: "heal", Process: -1, What: string(f.Kind)})
		lift()
	}
}

func (w *world) sever(a *Action, p *peer, change int) {
	for _, l := range p.linkOrder {
		listed := slices.Contains(a.Others, l.other(p).Name)
		switch {
		case a.Kind == Move && listed, a.Kind != Move && !listed && len(a.Others) > 0:
		case a.Kind == Mute:
			l.muted[l.side(p)] += change
		default:
			l.cut += change
		}
	}
	w.relink(p)
}

func (w *world) flap(a *Action, p *peer) (lift func()) {
	change, over := 1, false
	var turn func()
	turn = func() {
		if !over {
			w.sever(a, p, change)
			change = -change
			w.after(cmp.Or(a.By, time.Second), turn)
		}
	}
	turn()
	return func() {
		if over = true; change < 0 {
			w.sever(a, p, change)
		}
	}
}

// heal ends the random faults, and lifts those that have no end of their own:
// all of them, or only those on peers that are needed.
func (w *world) heal(all bool) {
	w.calm = true
	for _, f := range w.faults {
		if !f.Forever && (all || f.For == 0 && f.Kind != Crash && f.Kind != Reboot && !w.spare(f)) {
			w.lift(f)
		}
	}
}

// spare reports whether a fault keeps a peer away that nothing needs: one that
// has had no part in any process, and has nothing to offer that another lacks.
func (w *world) spare(f *fault) bool {
	p := f.peer
	whole := f.Kind == Crash || f.Kind == Reboot || f.Kind == Sleep || f.Kind == Partition && len(f.Others) == 0
	if !w.setup.Thrifty || !whole || p.involved || len(p.Users) > 0 || slices.Contains(w.setup.Named, p.Name) ||
		slices.ContainsFunc(w.setup.Processes, func(s Submission) bool { return s.Peer == p.Name }) {
		return false
	}
	// Only one is left out, or two might each count on the other.
	if w.leftOut != nil {
		return w.leftOut == p
	}
	for name := range p.Services {
		if !slices.ContainsFunc(w.peers, func(other *peer) bool { _, offers := other.Services[name]; return offers && other != p }) {
			return false
		}
	}
	// A peer that still believes in the link may yet send it an agent.
	if slices.ContainsFunc(p.linkOrder, func(l *link) bool { return l.told[1-l.side(p)] }) {
		return false
	}
	w.leftOut = p
	w.record.Faults["peer left out"]++
	return true
}

// linger keeps the run from ending before the setup's Linger.
func (w *world) linger() {
	if w.setup.Linger > 0 {
		w.unended++
		w.after(w.setup.Linger, func() { w.unended-- })
	}
}
