package node

import (
	"context"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node/internal/clock"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

const (
	// maxBatch bounds the inbox and one commit. Past about this many events a
	// sync is a small part of a batch, and a longer one only adds delay.
	maxBatch = 1024

	// closeGrace lets a usual call finish, and keeps a stop quick.
	closeGrace = 2 * time.Second
)

// A driver runs a node's core. Its fields belong to one goroutine.
type driver struct {
	*Node
	core  *engine.Engine // nil at first, and after a failed commit
	boot  string         // the id of this boot
	due   time.Duration  // when, by clock.Elapsed, it next wants a batch; or engine.Never
	batch []event

	callsCtx  context.Context // lasts as long as the core
	stopCalls context.CancelFunc
	calls     sync.WaitGroup
	commands  commands
	openCalls int
	woken     int // by the last batch
	stopping  bool

	linking
	outage
	locating
	room int64 // bytes that this batch may still give to submissions; see reserve
}

func newDriver(n *Node) *driver {
	return &driver{Node: n, boot: clock.Boot(), linking: linking{up: map[string]bool{}}, stopCalls: func() {}}
}

// run returns after Close, or with the diagnosis of a store that cannot be used.
func (d *driver) run() error {
	alarm := clock.NewAlarm()
	defer alarm.Close()
	closing := d.closing
	var deadline <-chan time.Time
	for {
		if d.isDue() || len(d.batch) > 0 {
			if err := d.step(); err != nil {
				d.config.Log.Error("the peer stops", "cause", err)
				return err
			}
		}
		if d.stopping && d.openCalls == 0 {
			return nil
		}
		if d.due != engine.Never {
			alarm.Set(d.due)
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

func (d *driver) isDue() bool { return d.due != engine.Never && d.due <= clock.Elapsed() }

// step runs one batch, of whatever has gathered, and answers its requests.
func (d *driver) step() error {
	if d.core == nil && d.isDue() {
		// A batch of its own, so that no request can keep the core from starting.
		if err := d.commit(false); err != nil {
			d.fail(err)
		}
	}
	if d.gather(); d.core != nil {
		if err := d.commit(true); err != nil {
			d.fail(err)
		}
	}
	if d.core == nil {
		d.readOnly(d.batch)
	}
	for _, e := range d.batch {
		if e.reply != nil {
			e.reply <- e.err
		}
	}
	clear(d.batch)
	d.batch = d.batch[:0]
	if isFatal(d.cause) {
		return d.cause
	}
	return nil
}

// gather adds to the batch what waits in the inbox, and reports whether any did.
func (d *driver) gather() bool {
	before := len(d.batch)
	for len(d.batch) < maxBatch && len(d.inbox) > 0 {
		d.take(<-d.inbox)
	}
	return len(d.batch) > before
}

// linger lets the goroutines run that the last batch has woken, since those
// that answer at once would otherwise cost a commit of their own.
func (d *driver) linger() bool {
	if d.woken > len(d.batch) {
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
	d.batch = append(d.batch, e)
}

// commit gives the core a batch in one transaction, and acts on the output once
// that is durable. Without a core it starts one.
func (d *driver) commit(withEvents bool) error {
	var out engine.Output
	var settled []Status
	var brief briefing
	var wrote bool
	var sensed func()
	d.measureRoom()
	now := d.now()
	err := d.db.Update(func(tx *store.Tx) error {
		if d.core == nil {
			d.startCore(tx, now)
		} else {
			d.core.Begin(tx, now)
		}
		sensed = d.sense()
		var batch []event
		for i := 0; withEvents && (i < len(d.batch) || d.linger()); i++ {
			if batch = d.batch; batch[i].tell != nil {
				batch[i].err = batch[i].tell(d.core)
			}
		}
		out = d.core.Flush()
		brief = d.prepareBriefing(out)
		for i := range batch {
			if e := &batch[i]; e.read != nil && e.err == nil {
				e.err = e.read(d.core)
			}
		}
		for _, id := range out.Settled {
			if !d.settled.watched(id) {
				continue
			}
			if status, err := d.core.Status(id); err == nil {
				settled = append(settled, status)
			}
		}
		wrote = tx.Wrote()
		return nil
	})
	if err != nil {
		return err
	}
	sensed()
	if wrote {
		d.metrics.committed(out.Tally, len(d.batch), time.Since(now.Wall))
	}
	if d.due = engine.Never; out.Wake != engine.Never {
		d.due = now.Elapsed + min(out.Wake, farthest)
	}
	d.woken = len(out.Calls) + len(settled)
	if len(out.Changed) >= headroomFrom {
		holdHeadroom()
	}
	d.brief(brief)
	d.act(out)
	d.settled.notify(settled)
	d.feed.notify(out, d.up)
	return nil
}

// farthest keeps the deadline of a timer that is centuries away from overflowing.
const farthest = 365 * 24 * time.Hour

func (d *driver) now() engine.Now {
	return engine.Now{Boot: d.boot, Elapsed: clock.Elapsed(), Wall: time.Now()}
}

func (d *driver) newCore(s engine.Store, now engine.Now) *engine.Engine {
	d.addrs = d.host().Addrs()
	return engine.New(engine.Config{
		ID: d.ID(), Keys: keys{d.identity}, Seed: rand.Uint64(), Profile: d.profile.Load().forCore(d.addrs),
		Limits: d.config.Limits.Limits, Retention: d.config.Retention, MaxAgents: d.config.Limits.Agents, Monitors: d.monitors,
	}, s, now)
}

func (d *driver) startCore(tx *store.Tx, now engine.Now) {
	d.core, d.reader = d.newCore(tx, now), nil
	d.noticeRestore(tx)
	d.callsCtx, d.stopCalls = context.WithCancel(context.Background())
	for _, peer := range slices.Sorted(maps.Keys(d.up)) {
		d.core.Link(peer, true)
	}
	d.briefed = nil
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
