package world

import (
	"errors"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// This file is the simulator's counterpart of the daemon's driver: it feeds a
// peer's batch loop, and carries out what comes of each batch.

// syncTime is the most that a batch waits for the one before it, which is what
// lets events gather.
const syncTime = time.Millisecond

// An input is told to an engine. What it returns, if anything, runs once that is durable.
type input func(*engine.Engine) (acknowledge func())

type event struct {
	batch.Event
	acknowledge func()
}

func (w *world) newLoop(p *peer) *batch.Loop {
	return batch.New(batch.Config{
		Disk:   faultyDisk{w, p},
		Now:    func() steady.Reading { return w.clocks(p) },
		Engine: func() engine.Config { return w.config(p) },
		First:  func(c *engine.Engine) { w.sense(p, c) },
	})
}

// start starts a peer's daemon, unless a fault keeps it down.
func (w *world) start(p *peer) {
	if p.loop != nil || p.down > 0 {
		return
	}
	p.loop = w.newLoop(p)
	w.step(p)
	w.relink(p)
}

// stop kills a peer's daemon, and with it all that is not durable.
func (w *world) stop(p *peer) {
	p.disk.rollBack()
	p.loop, p.inbox, p.pending, p.alarm = nil, nil, false, 0
	p.life++
	w.relink(p)
}

// give queues an input for a peer's next batch.
func (w *world) give(p *peer, in input) {
	p.untold = nil
	e := new(event)
	e.Tell = func(c *engine.Engine) error {
		e.acknowledge = in(c)
		return nil
	}
	w.queue(p, e)
}

func (w *world) queue(p *peer, e *event) {
	if p.loop != nil {
		p.inbox = append(p.inbox, e)
		w.wake(p)
	}
}

// wake puts a batch on the agenda, unless one is there.
func (w *world) wake(p *peer) {
	if p.loop == nil || p.pending || p.asleep > 0 {
		return
	}
	p.pending = true
	loop := p.loop
	w.after(w.upTo(syncTime), func() {
		if p.loop != loop {
			return
		}
		p.pending = false
		if p.asleep == 0 {
			w.step(p)
		}
	})
}

func (w *world) step(p *peer) {
	loop, life := p.loop, p.life
	var taken []*event
	result := loop.Step(func() *batch.Event {
		if len(p.inbox) == 0 {
			return nil
		}
		taken, p.inbox = append(taken, p.inbox[0]), p.inbox[1:]
		return &taken[len(taken)-1].Event
	})
	switch {
	case p.life != life: // it has crashed before the sync
		return
	case result.Committed:
		p.behind = false
		w.overhear(p, result.Output)
		w.committed(p, result.Output, taken)
	case result.Failure != nil:
		p.life++
	}
	if p.loop == loop {
		w.setAlarm(p)
	}
}

func (w *world) setAlarm(p *peer) {
	if len(p.inbox) > 0 {
		w.wake(p)
	}
	loop := p.loop
	if loop.Due() == engine.Never {
		return
	}
	// An alarm that is set for sooner will do, since its batch sets the next.
	when := max(w.now, p.bootedAt+loop.Due())
	if p.alarm > w.now && p.alarm <= when {
		return
	}
	p.alarm = when
	w.after(when-w.now, func() {
		if p.loop == loop && p.alarm == when {
			w.wake(p)
		}
	})
}

// committed acts on a durable batch. A scripted crash may end that at any point.
func (w *world) committed(p *peer, out engine.Output, events []*event) {
	life := p.life
	w.noteHistory(p, out)
	w.brief(p, out)
	if p.disk.synced {
		w.recordWrite(p, out)
		w.checkLineages(p, &out)
		w.atWrite(p, true)
	}
	if p.life != life {
		return
	}
	for _, e := range events {
		if e.acknowledge != nil {
			e.acknowledge()
		}
	}
	for _, log := range out.Logs {
		w.recordLog(p, log)
	}
	for _, f := range out.Frames {
		w.send(p, f)
	}
	for _, call := range out.Calls {
		if p.life == life {
			w.call(p, call)
		}
	}
	if p.life == life && len(out.Changed) > 0 {
		w.seeToTasks(p)
	}
}

// recordWrite notes what has become durable, whether or not the peer lives to act on it.
func (w *world) recordWrite(p *peer, out engine.Output) {
	w.checkFeatures(p, out)
	for _, l := range out.Letters {
		w.record.Letters[l.Kind]++
		if i := w.processIndex(l.Process); l.Kind == "fence" && i >= 0 && !w.record.Processes[i].TakenOver {
			w.record.Processes[i].TakenOver = true
			w.record.Faults["takeover"]++
		}
		if to := w.named[l.To]; to != nil {
			to.involved = true
		}
		w.note(Event{Peer: p.Name, Kind: "letter", To: l.To, Process: w.processIndex(l.Process), Step: l.Step, What: l.Kind})
	}
	if w.revoking {
		for _, id := range out.Changed {
			w.noticeReopening(p, id)
		}
	}
	for _, id := range out.Settled {
		w.settled(p, id, out.Tally.Completed > 0)
	}
}

func (w *world) recordLog(p *peer, log engine.Log) {
	w.digest.add(log.Message)
	w.note(Event{Peer: p.Name, Kind: "log", Process: w.processIndex(log.Process), Note: log.Message})
	if w.provoked(log) {
		return
	}
	orphaned := log.Code == reason.Orphaned && slices.ContainsFunc(w.peers, func(home *peer) bool { return home.restored })
	if !p.restored && !orphaned && log.Code != reason.Faulted {
		w.complain("%s logged: %s", p.Name, log.Message)
	}
}

var (
	errDiskFull = errors.New("the disk is full")
	errCrashed  = errors.New("the peer has crashed")
)

// A faultyDisk is a peer's disk under the faults of its world.
type faultyDisk struct {
	world *world
	peer  *peer
}

func (d faultyDisk) Update(run func(kv.Store)) error {
	w, p, life := d.world, d.peer, d.peer.life
	p.disk.synced = false
	run(p.disk)
	if len(p.disk.undo) == 0 {
		return nil
	}
	if len(w.indexOf) > 0 {
		p.writes++
	}
	if p.full > 0 && p.disk.grown > 0 {
		w.record.Faults["failed write"]++
		w.note(Event{Peer: p.Name, Kind: "fault", Process: -1, What: "failed write"})
		p.disk.rollBack()
		return errDiskFull
	}
	w.atWrite(p, false)
	if p.life != life {
		return errCrashed
	}
	w.record.Syncs++
	w.record.Written += p.disk.bytes
	w.digest.addWrites(p.Name, p.disk)
	p.disk.commit()
	p.disk.synced = true
	return nil
}

func (d faultyDisk) View(read func(kv.Store) error) error { return read(d.peer.disk) }

func (d faultyDisk) Behind() bool { return d.peer.behind }

func (w *world) atWrite(p *peer, durable bool) {
	w.trigger(p, func(a *Action) bool {
		return a.Trigger.Write == p.writes && p.writes > 0 && a.Trigger.Answered == durable && a.Peer == p.Name
	})
	if p.loop != nil && w.chance(w.setup.Chances.Crash/2, "crash at a write") {
		w.inflict(&Action{Kind: Crash, For: 1 + w.upTo(2*time.Second)}, p)
	}
}

// read looks at what a peer has made durable, whether or not it is running.
func (w *world) read(p *peer, look func(*engine.Engine)) {
	if running := p.engine(); running != nil {
		look(running)
		return
	}
	loop := p.loop
	if loop == nil {
		loop = w.newLoop(p)
	}
	_ = loop.View(func(reader *engine.Engine) error {
		look(reader)
		return nil
	})
}
