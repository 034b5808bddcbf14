package world

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/simulation/internal/observer"
)

// A Finding is a broken promise that was noticed while the run went on.
type Finding struct{ Rule, Detail string }

func (w *world) find(rule, format string, args ...any) {
	w.record.Findings = append(w.record.Findings, Finding{rule, fmt.Sprintf(format, args...)})
}

// Most of what a process does, it does at once. So looks are spread evenly over the
// logarithm of the time since a submission, between these bounds.
const (
	earliestLook = 5 * time.Millisecond
	latestLook   = time.Minute
)

// planLooks has the observer come by, at moments and peers that the seed picks.
func (w *world) planLooks(seed uint64) {
	random := rand.New(rand.NewPCG(seed, 9))
	for range w.setup.Looks {
		s := w.setup.Processes[random.IntN(len(w.setup.Processes))]
		since := float64(earliestLook) * math.Pow(float64(latestLook/earliestLook), random.Float64())
		p := w.peers[random.IntN(len(w.peers))]
		if random.IntN(3) == 0 {
			p = w.named[s.Peer]
		}
		deed := random.IntN(8)
		// Whole milliseconds are the same on every processor, however it rounds a power.
		w.after(s.At+time.Duration(since).Round(time.Millisecond), func() {
			w.look(p)
			switch deed {
			case 0:
				w.misuse(p)
			case 1:
				w.give(p, func(c *engine.Engine) func() { return w.reporting(p, observer.Visit(c)) })
			case 2, 3:
				w.give(p, func(c *engine.Engine) func() { return w.reporting(p, observer.Inquire(c, w.facts(p))) })
			}
		})
	}
}

func (w *world) facts(p *peer) observer.Facts {
	facts := observer.Facts{
		Peer: p.Name, Linked: p.loop.Connected(), Profiles: map[string]directory.Profile{}, Processes: map[string]observer.Process{},
		Applied: func(process, step, peer string) bool {
			// A person may take as done the call of a lost holder, which that may never have made.
			if i := w.processIndex(process); i >= 0 && w.record.Processes[i].TakenOver && w.record.Processes[i].Skipped {
				return true
			}
			return slices.ContainsFunc(w.record.Effects, func(e *Effect) bool {
				return e.Applied && e.Process == process && e.Step == step && e.Peer == peer
			})
		},
	}
	for _, other := range w.peers {
		facts.Profiles[other.Name] = other.profile()
	}
	for i, process := range w.record.Processes {
		if s := w.setup.Processes[i]; process.ID != "" {
			facts.Processes[process.ID] = observer.Process{Name: s.Graph.Definition.Name, Home: s.Peer, Input: s.Input, MayBeLost: w.named[s.Peer].restored}
		}
	}
	return facts
}

func (w *world) report(p *peer, r observer.Report) {
	w.digest.addBytes(r.Seen)
	for _, fault := range r.Faults {
		w.find("view", "%s (on %s)", fault, p.Name)
	}
}

func (w *world) reporting(p *peer, r observer.Report) func() { return func() { w.report(p, r) } }

// look reads as the daemon does for a user: at the end of a batch, or from the store
// while that cannot be written.
func (w *world) look(p *peer) {
	w.queue(p, &event{Event: batch.Event{Read: func(c *engine.Engine) error {
		if p.loop == nil {
			return nil // it has crashed at this batch's write
		}
		writes := len(p.disk.undo)
		w.record.Looks++
		w.report(p, observer.Look(c, w.facts(p)))
		if len(p.disk.undo) != writes {
			w.find("view", "a look has written to the store of %s", p.Name)
		}
		if err := p.loop.Unwritable(); (err != nil || p.engine() == nil) && !errors.Is(err, errDiskFull) {
			w.find("view", "the peer does not say why it cannot write: %s gives %v", p.Name, err)
		}
		return nil
	}}})
}

// misuse makes wrong requests in a batch of their own. It comes straight after one that
// has left the peer nothing to do, so whatever it writes or calls is their doing.
func (w *world) misuse(p *peer) {
	if p.engine() == nil || p.asleep > 0 {
		return
	}
	life := p.life
	w.step(p)
	if p.life != life || len(p.inbox) > 0 || p.loop.Due() != engine.Never && p.loop.Due() <= w.clocks(p).Elapsed {
		return
	}
	syncs, frames := w.record.Syncs, w.record.Frames
	w.give(p, func(c *engine.Engine) func() {
		w.report(p, observer.Misuse(c, w.facts(p)))
		report, reasons := observer.Garble(c)
		w.report(p, report)
		w.ignored = reasons
		return nil
	})
	w.step(p)
	w.ignored = nil
	if p.life != life || w.record.Syncs != syncs || w.record.Frames != frames {
		w.find("refusal", "requests that were refused have made %s write or send", p.Name)
	}
}

// overhear takes from a durable batch what is for the observer and the sensors.
func (w *world) overhear(p *peer, out engine.Output) {
	w.watch(p, out.Tally)
	for _, status := range out.Heard {
		w.report(p, observer.Heard(status, w.facts(p)))
	}
}

// provoked reports whether a line of the log is the right answer to something that the world has done.
func (w *world) provoked(log engine.Log) bool {
	ofMonitor := log.Code == reason.Finding || log.Code == reason.Unacquainted
	return slices.Contains(w.ignored, log.Message) || ofMonitor && w.setup.Traffic != nil
}

// stockAnswer is [DefaultAnswer], which with an observer about is given as text.
func (w *world) stockAnswer(field agent.Field) any {
	if w.setup.Looks > 0 {
		return observer.Typed(field)
	}
	return DefaultAnswer(field)
}
