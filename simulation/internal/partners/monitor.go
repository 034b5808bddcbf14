package partners

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/simulation/internal/traffic"
)

// A tie is a real monitor beside the coordinator, with a sensor that sees one
// conversation: the instance that the transaction names.
type tie struct {
	spool   *traffic.Spool
	passing int // messages that have yet to be stamped or settled
	ledger  traffic.Ledger
	counted traffic.Counts

	decided       bool      // as of the latest durable batch
	checkingSince time.Time // when it last began to wait for the monitor, if it has
	checking      bool
	faultedLate   bool // it has shown a violation that was found after the decision
}

// planTie replaces, in half of the runs that have one, the operator's stand-in for a monitor.
func (r *run) planTie(random *rand.Rand) {
	if r.Choreography == "" || r.Delegated || random.IntN(2) == 0 {
		return
	}
	r.offender, r.tie = "", &tie{spool: &traffic.Spool{Sensor: "lone"}}
	r.Constructs["monitor"] = 1
	r.peer.Monitors = []monitor.Config{{Name: traffic.Name, Model: traffic.Model(), Retention: 15 * time.Minute}}
	r.peer.First = func(c *engine.Engine) { r.tie.spool.Sense(c, r.peer.Wall(r.now)) }
	for _, p := range r.parts {
		if role, plays := map[string]string{"role0": traffic.Buyer, "role1": traffic.Seller}[p.Role]; plays {
			p.Role = role
		}
	}
	begins := time.Duration(random.Int64N(int64(pick(random, 100*time.Millisecond, 4*time.Second))))
	for _, m := range traffic.Conversation(random, r.Instance, pick(random, traffic.Flaws...)) {
		r.tie.passing++
		r.after(begins+m.At, func() { r.pass(m) })
	}
}

// pass takes a message through the sensor, which delivers nothing while its peer is down.
func (r *run) pass(m traffic.Message) {
	if r.now < r.downUntil {
		r.tie.passing--
		return
	}
	spool := r.tie.spool
	final := spool.Open(m, r.peer.Wall(r.now))
	r.batchIn(r.upTo(10 * time.Millisecond))
	r.after(m.Takes, func() {
		r.tie.passing--
		if spool == r.tie.spool {
			spool.Settle(final)
			r.batchIn(r.upTo(10 * time.Millisecond))
		}
	})
}

// followTie notes, after a durable batch, whom the monitor had blamed by the decision.
func (r *run) followTie(tally engine.Tally) {
	t, c := r.tie, r.peer.Engine()
	t.spool.Committed(&t.ledger)
	t.counted.Add(tally)
	if m, err := c.Station().Monitor(traffic.Name); err == nil && !t.decided {
		offences, _ := m.Offences(r.Instance) // its model never changes
		for _, offence := range offences {
			r.invalid[offence.Role] = true
		}
	}
	view, err := c.Coordinator().Transaction(r.id)
	if err != nil {
		return
	}
	if view.Checking && !t.checking {
		t.checkingSince = r.peer.Wall(r.now)
	}
	t.checking, t.decided = view.Checking, view.Outcome != ""
	t.faultedLate = t.faultedLate || len(view.Violations) > 0
}

// busy reports whether the monitor may yet find a violation.
func (t *tie) busy() bool {
	return t != nil && (t.passing > 0 || !t.spool.Empty() || !t.counted.Reach(t.ledger.Judge().Counts))
}

// checkTie holds the transaction against what the offline verifier makes of the traffic.
func (r *run) checkTie() {
	t, judgement := r.tie, r.tie.ledger.Judge()
	if t.counted != judgement.Counts {
		r.violate("monitor", "the monitor has not counted what the verifier does: %+v, not %+v", t.counted, judgement.Counts)
	}
	var offenders []string
	late := false
	for _, v := range judgement.Violations {
		if v.Role == "" {
			continue
		}
		offenders, late = append(offenders, v.Role), late || !r.invalid[v.Role]
		if r.Outcome == "success" && !r.invalid[v.Role] && !v.Time.After(t.checkingSince) {
			r.violate("monitor", "the transaction succeeded without waiting for an earlier violation by %s", v.Role)
		}
	}
	for _, role := range []string{traffic.Buyer, traffic.Seller} {
		if r.invalid[role] && !slices.Contains(offenders, role) {
			r.violate("monitor", "the monitor blames a role that the verifier does not: %s", role)
		}
	}
	if want := late && r.Outcome == "success"; r.ended && t.faultedLate != want {
		r.violate("monitor", "a violation after the decision must fault a success, and nothing else: here a %s, and faulted is %v", r.Outcome, t.faultedLate)
	}
	if len(r.invalid) > 0 {
		r.Faults["violation found by the monitor"]++
	}
	if t.faultedLate {
		r.Faults["violation found by the monitor after a success"]++
	}
}
