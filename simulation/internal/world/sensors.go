package world

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/simulation/internal/traffic"
)

// Traffic is conversations that the seed makes up. Each message passes one of the
// sensors, which all report to one monitor.
type Traffic struct {
	Conversations int      `sim:"required"`
	Sensors       []string `sim:"peer,required"`
	Monitor       string   `sim:"peer,required"`
}

// Peers returns those that have a sensor or the monitor.
func (t *Traffic) Peers() []string { return append(slices.Clip(t.Sensors), t.Monitor) }

// watching is how a run's traffic stands.
type watching struct {
	spools  map[*peer]*spool
	planned bool // peers start before that
	passing int  // messages that have yet to be stamped or settled
	ledger  traffic.Ledger
	counted traffic.Counts // by the monitor, in its durable batches
	// The judgement is made once the ledger is complete, and compared once the
	// monitor has caught up with it.
	judgement *traffic.Judgement
	compared  bool
}

// A spool belongs to one run of a daemon.
type spool struct {
	traffic.Spool
	loop *batch.Loop
}

// monitors returns the configuration of those at a peer.
func (w *world) monitors(p *peer) []monitor.Config {
	t := w.setup.Traffic
	if t == nil || t.Monitor != p.Name {
		return nil
	}
	// An instance has to outlast every outage, or it could be checked and forgotten in
	// one batch. But a monitor that holds one wakes every minute, so days would be slow.
	keep := 10*time.Minute + w.setup.Calm
	for _, a := range w.setup.Actions {
		keep += a.For
	}
	return []monitor.Config{{Name: traffic.Name, Model: traffic.Model(), Sensors: t.Sensors, Retention: keep}}
}

// spoolOf returns nil for a peer that has no sensor, or is not running.
func (w *world) spoolOf(p *peer) *spool {
	t := w.setup.Traffic
	if t == nil || p.loop == nil || !slices.Contains(t.Sensors, p.Name) {
		return nil
	}
	if s := w.watching.spools[p]; s != nil && s.loop == p.loop {
		return s
	}
	s := &spool{traffic.Spool{Sensor: p.Name, Monitor: t.Monitor}, p.loop}
	if t.Monitor == p.Name {
		s.Monitor = ""
	}
	if w.watching.spools == nil {
		w.watching.spools = map[*peer]*spool{}
	}
	w.watching.spools[p] = s
	return s
}

// sense comes first in every batch.
func (w *world) sense(p *peer, c *engine.Engine) {
	if s := w.spoolOf(p); s != nil {
		s.Sense(c, w.clocks(p).Wall)
	}
}

// planTraffic has the conversations begin within the first two seconds.
func (w *world) planTraffic(seed uint64) {
	t := w.setup.Traffic
	if t == nil || t.Conversations == 0 {
		return
	}
	random := rand.New(rand.NewPCG(seed, 11))
	w.watching.planned = true
	w.unended++ // so that faults strike for as long as there is traffic
	for i := range t.Conversations {
		begins, flaw := time.Duration(random.Int64N(int64(2*time.Second))), traffic.Flaws[random.IntN(len(traffic.Flaws))]
		if random.IntN(5) == 0 {
			flaw = traffic.UsedVoucher // it takes two to be a violation
		}
		for _, m := range traffic.Conversation(random, fmt.Sprint("order-", i+1), flaw) {
			p := w.named[t.Sensors[random.IntN(len(t.Sensors))]]
			w.watching.passing++
			w.after(begins+m.At, func() { w.pass(p, m) })
		}
	}
}

// pass takes a message through a sensor. One that is not running delivers nothing.
func (w *world) pass(p *peer, m traffic.Message) {
	passed := func() {
		if w.watching.passing--; w.watching.passing == 0 {
			w.unended--
			w.compareVerdicts()
		}
	}
	s := w.spoolOf(p)
	if s == nil || p.asleep > 0 {
		passed()
		return
	}
	final := s.Open(m, w.clocks(p).Wall)
	w.wake(p)
	w.after(m.Takes, func() {
		s.Settle(final) // after a crash, into a spool that nobody reads
		w.wake(p)
		passed()
	})
}

// watch takes from a durable batch what the sensors and the monitor have done in it.
func (w *world) watch(p *peer, tally engine.Tally) {
	if w.setup.Traffic == nil {
		return
	}
	if s := w.spoolOf(p); s != nil {
		s.Committed(&w.watching.ledger)
	}
	w.watching.counted.Add(tally)
	w.compareVerdicts()
}

// compareVerdicts holds the monitor against the verifier, as soon as both are through.
func (w *world) compareVerdicts() {
	v := &w.watching
	unsaved := func(p *peer) bool { s := w.spoolOf(p); return s != nil && !s.Empty() }
	if !v.planned || v.compared || v.passing > 0 || slices.ContainsFunc(w.peers, unsaved) {
		return
	}
	if v.judgement == nil {
		v.judgement = v.ledger.Judge()
	}
	if v.compared = v.counted.Reach(v.judgement.Counts); !v.compared || !w.verdictsAreDue() {
		return
	}
	w.read(w.named[w.setup.Traffic.Monitor], func(c *engine.Engine) {
		m, err := c.Station().Monitor(traffic.Name)
		if err != nil {
			w.find("monitor", "%v", err)
			return
		}
		seen, faults := v.judgement.Compare(m)
		w.digest.addBytes(seen)
		for _, fault := range faults {
			w.find("monitor", "%s", fault)
		}
	})
	w.record.Verified = v.judgement
}

// verdictsAreDue reports whether the monitor can be held to the traffic. It waits for
// a peer that is gone for good, and goes by clocks and stores that it has to trust.
func (w *world) verdictsAreDue() bool {
	for _, name := range w.setup.Traffic.Peers() {
		p := w.named[name]
		jumps := func(a Action) bool { return a.Kind == JumpClock && (a.Peer == name || a.Peer == "") }
		gone := func(f *fault) bool { return f.Forever && (f.peer == p || f.Kind != Crash) }
		if p.restored || p.NoBattery || p.Skew.Abs() > time.Minute || slices.ContainsFunc(w.setup.Actions, jumps) || slices.ContainsFunc(w.faults, gone) {
			return false
		}
	}
	return true
}

// checkCounts finds, at the end of a run, a message that was dropped or checked twice.
func (w *world) checkCounts() {
	if w.setup.Traffic == nil || !w.verdictsAreDue() {
		return
	}
	if got, want := w.watching.counted, w.watching.ledger.Judge().Counts; got != want {
		w.find("monitor", "the monitor has not counted what the verifier does: %+v, not %+v", got, want)
	}
}

// monitorKeeps reports whether a key of a sensor or a monitor may outlast retention.
func (w *world) monitorKeeps(key string) bool {
	return w.setup.Traffic != nil && (traffic.Lasts(key) || key[0] == 'y' && !w.verdictsAreDue())
}
