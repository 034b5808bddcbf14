package partners

import (
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// A script is what a seed has decided before the run.
type script struct {
	coordinator.Activation
	parts    []*part // callers first
	offender string  // a role that the monitor finds at fault
	offendAt time.Duration
	hasty    bool // it may expire although all goes well

	loss, repeat, delay, crash float64
}

// A quirk is how a service departs from doing as it is asked.
type quirk string

const (
	absent    quirk = "never registers"
	refuses   quirk = "refuses"
	leaves    quirk = "leaves early" // it exits, or votes read-only
	failsSoon quirk = "fails at work"
	failsLate quirk = "fails at the end"
	vanishes  quirk = "vanishes"
	naps      quirk = "is away for long"
)

// A part is one service's share of the script.
type part struct {
	coordinator.Registration
	caller   *part
	callees  []*part
	unchosen bool
	quirk    quirk
	awayAt   time.Duration
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func generate(r *rand.Rand) *script {
	s := &script{
		Activation: coordinator.Activation{Type: pick(r, coordinator.Atomic, coordinator.Atomic, coordinator.AtomicOutcome, coordinator.MixedOutcome, coordinator.MixedOutcome), Expires: "10m"},
		loss:       pick(r, 0, 0.05, 0.2), repeat: pick(r, 0, 0.1, 0.3), delay: pick(r, 0, 0.1, 0.3), crash: pick(r, 0, 0.02, 0.1),
	}
	if s.hasty = r.IntN(6) == 0; s.hasty {
		s.Expires = strconv.Itoa(50+r.IntN(5000)) + "ms"
	}
	if r.IntN(3) == 0 {
		s.Choreography, s.Instance, s.Delegated = "trade", "1", s.Type != coordinator.Atomic && r.IntN(2) == 0
		if !s.Delegated && r.IntN(2) == 0 {
			s.offender, s.offendAt = "role"+strconv.Itoa(r.IntN(4)), time.Duration(r.Int64N(int64(pick(r, time.Second, 10*time.Second))))
		}
	}
	odd := pick(r, 0, 0.15, 0.4)
	for range 2 + r.IntN(6) {
		s.addPart(r, odd)
	}
	if s.Delegated {
		p := s.newPart(r, odd)
		p.Protocol, p.Supervisor = coordinator.CoordinatorCompletion, true
	}
	return s
}

func (s *script) newPart(r *rand.Rand, odd float64) *part {
	name := "p" + strconv.Itoa(len(s.parts))
	p := &part{Registration: coordinator.Registration{Name: name, Key: "the-secret-key-of-" + name, Role: "role" + strconv.Itoa(r.IntN(4))}}
	if r.IntN(4) > 0 {
		p.Callback = name
	}
	if r.Float64() < odd {
		p.quirk = pick(r, absent, refuses, refuses, leaves, leaves, leaves, failsSoon, failsLate, failsLate, vanishes, naps)
		p.awayAt = time.Duration(r.Int64N(int64(2 * time.Second)))
	}
	s.parts = append(s.parts, p)
	return p
}

func (s *script) addPart(r *rand.Rand, odd float64) {
	callers := s.parts
	p := s.newPart(r, odd)
	if len(callers) > 0 {
		p.caller = pick(r, callers...)
		p.caller.callees = append(p.caller.callees, p)
	}
	switch {
	case s.Type == coordinator.Atomic && p.caller == nil:
		p.Protocol, p.Callback = coordinator.Completion, ""
	case s.Type == coordinator.Atomic:
		p.Protocol = pick(r, coordinator.Volatile, coordinator.Durable, coordinator.Durable)
		if p.quirk == naps {
			p.awayAt = horizon // until it has voted, and is in doubt
		}
	default:
		p.Protocol = pick(r, coordinator.ParticipantCompletion, coordinator.CoordinatorCompletion)
	}
	if s.Type != coordinator.Atomic && p.caller != nil {
		p.caller.Calls++
	}
	if s.Type == coordinator.MixedOutcome && p.caller != nil {
		p.Group = pick(r, "", "", "", "a", "a", "b")
		p.NonVital, p.unchosen = p.Group == "" && r.IntN(2) == 0, p.Group != "" && r.IntN(2) == 0
	}
}

func (p *part) vital() bool { return p.caller == nil || p.caller.vital() && !p.NonVital && !p.unchosen }
