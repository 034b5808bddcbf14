package node

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node/internal/clock"
)

const (
	// maxBatch bounds the inbox and one commit. Past about this many events a
	// sync is a small part of a batch, and a longer one only adds delay.
	maxBatch = 1024

	// closeGrace lets a usual call finish, and keeps a stop quick.
	closeGrace = 2 * time.Second
)

// A driver gives a node's batch loop its events, and carries out what comes of
// them. Its fields belong to one goroutine.
type driver struct {
	*Node
	loop   *batch.Loop
	boot   string // the id of this boot
	events []event

	callsCtx  context.Context // lasts as long as the engine
	stopCalls context.CancelFunc
	calls     sync.WaitGroup
	commands  commands
	openCalls int
	woken     int // goroutines, by the last batch
	stopping  bool

	linking
	locating
	pending
	room int64 // bytes that this batch may still give to submissions; see reserve
}

// pending is what a batch has prepared in its transaction, for once that is durable.
type pending struct {
	dropSensed func()
	briefing   briefing
	statuses   []Status // of the watched processes that have settled
	wrote      bool
}

func newDriver(n *Node) *driver {
	d := &driver{Node: n, boot: clock.Boot(), stopCalls: func() {}}
	d.loop = batch.New(batch.Config{
		Disk: disk{d}, Now: d.now, Engine: d.configure,
		First: func(e *engine.Engine) { d.dropSensed = d.sense(e) },
		Last:  d.prepare,
	})
	return d
}

// run returns after Close, or with the diagnosis of a store that cannot be used.
func (d *driver) run() error {
	alarm := clock.NewAlarm()
	defer alarm.Close()
	closing := d.closing
	var deadline <-chan time.Time
	for {
		if d.isDue() || len(d.events) > 0 {
			if err := d.step(); err != nil {
				d.config.Log.Error("the peer stops", "cause", err)
				return err
			}
		}
		if len(d.events) > 0 {
			continue // that step has only started an engine
		}
		if d.stopping && d.openCalls == 0 {
			return nil
		}
		if due := d.loop.Due(); due != engine.Never {
			alarm.Set(due)
		}
		select {
		case e := <-d.inbox:
			d.take(e)
		case <-alarm.C:
		case <-closing:
			d.stopping, closing, deadline = true, nil, time.After(closeGrace)
		case <-deadline:
			return nil
		}
	}
}

func (d *driver) isDue() bool {
	due := d.loop.Due()
	return due != engine.Never && due <= clock.Elapsed()
}

// step runs one batch, of whatever has gathered, and answers its requests. It
// returns an error only if the peer has to stop.
func (d *driver) step() (fatal error) {
	d.gather()
	d.measureRoom()
	began, taken := time.Now(), 0
	result := d.loop.Step(func() *batch.Event {
		if taken == len(d.events) && !d.linger() {
			return nil
		}
		taken++
		return d.events[taken-1].Event
	})
	if result.Committed {
		d.committed(result, taken, time.Since(began))
	} else if result.Failure != nil {
		d.failed(result)
	}
	if isFatal(result.Failure) {
		fatal = result.Failure
	}
	for _, e := range d.events[:taken] {
		if e.reply != nil {
			e.reply <- e.Err
		}
		if !result.Committed && isFatal(e.Err) {
			fatal = e.Err
		}
	}
	d.events = slices.Delete(d.events, 0, taken)
	return fatal
}

// gather adds to the batch what waits in the inbox, and reports whether any did.
func (d *driver) gather() bool {
	before := len(d.events)
	for len(d.events) < maxBatch && len(d.inbox) > 0 {
		d.take(<-d.inbox)
	}
	return len(d.events) > before
}

// linger lets the goroutines run that the last batch has woken, since those
// that answer at once would otherwise cost a commit of their own.
func (d *driver) linger() bool {
	if d.woken > len(d.events) {
		runtime.Gosched()
	}
	return d.gather()
}

func (d *driver) take(e event) {
	if d.stopping && e.reply != nil {
		e.reply <- ErrClosed
		return
	}
	if e.note != nil {
		e.note()
	}
	d.events = append(d.events, e)
}

func (d *driver) now() steady.Reading {
	return steady.Reading{Boot: d.boot, Elapsed: clock.Elapsed(), Wall: time.Now()}
}

func (d *driver) configure() engine.Config {
	d.addrs, d.briefed = d.host().Addrs(), nil
	return engine.Config{
		ID: d.ID(), Keys: keys{d.identity}, Seed: rand.Uint64(), Profile: d.profile.Load().forEngine(d.addrs),
		Limits: d.config.Limits.Limits, Retention: d.config.Retention, MaxAgents: d.config.Limits.Agents, Monitors: d.monitors,
	}
}

// prepare reads from the engine what the driver will need after the commit.
func (d *driver) prepare(e *engine.Engine, out engine.Output) {
	d.briefing, d.statuses = d.prepareBriefing(e, out), nil
	for _, id := range out.Settled {
		if !d.settled.watched(id) {
			continue
		}
		if status, err := e.Status(id); err == nil {
			d.statuses = append(d.statuses, status)
		}
	}
}

func (d *driver) committed(result batch.Result, events int, took time.Duration) {
	out := result.Output
	if result.Started {
		d.callsCtx, d.stopCalls = context.WithCancel(context.Background())
		d.logRestore(result.Restored)
	}
	d.dropSensed()
	if d.wrote {
		d.metrics.committed(out.Tally, events, took)
	}
	d.woken = len(out.Calls) + len(d.statuses)
	d.brief(d.briefing)
	d.act(out)
	d.settled.notify(d.statuses)
	d.feed.notify(out, d.loop.Connected())
	d.pending = pending{}
}

func (d *driver) act(out engine.Output) {
	d.commands.kill(out.GivenUp)
	for _, frame := range out.Frames {
		d.host().Send(frame.To, frame.Data)
	}
	// A call that is not started now is made after the restart.
	if !d.stopping {
		for _, call := range out.Calls {
			d.startCall(call)
		}
	}
	d.partners.act(out)
	d.heard.notify(out.Heard)
	for _, entry := range out.Logs {
		var about []any
		if entry.Process != "" {
			about = append(about, "process", printable.Line(entry.Process))
		}
		if entry.Peer != "" {
			about = append(about, "peer", printable.Line(entry.Peer))
		}
		d.config.Log.Warn(printable.Line(entry.Message), about...)
	}
}
