package monitor

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

// rollGap is the least time between roll calls, which cost both peers a commit.
const rollGap = 50 * time.Millisecond

// A roll is what a peer with sensors has last said of its clock.
type roll struct {
	present int64       // its latest answer
	asked   bool        // a roll call to it is unanswered
	next    steady.Time // when it may be asked again
}

func (s *Station) rollOf(peer ident.Peer) *roll {
	if s.rolls[peer] == nil {
		s.rolls[peer] = new(roll)
	}
	return s.rolls[peer]
}

func (s *Station) notePresent(peer ident.Peer, present int64) {
	if r := s.rolls[peer]; r != nil {
		r.present, r.asked = max(r.present, present), false
	}
}

// horizon returns the time up to which a monitor has heard from all its sensors.
func (s *Station) horizon(m *Monitor) int64 {
	horizon := s.ownHorizon(m)
	for _, name := range m.Sensors {
		if peer := s.config.Find(name); peer != s.config.Me {
			horizon = min(horizon, s.rollOf(peer).present)
		}
	}
	return horizon
}

// ownHorizon returns the time up to which this peer's own sensors have reported, but
// lags behind the clock by no more than Patience. If the store has no room for their
// reports, only a monitor that goes on can make some.
func (s *Station) ownHorizon(m *Monitor) int64 {
	return max(s.present(), s.config.Clock.Wall().Add(-m.Patience).UnixNano())
}

// callRoll asks the peers that hold a monitor back, once this peer's own clock has
// reached the horizon that the monitor needs. So an idle monitor sends nothing.
func (s *Station) callRoll(m *Monitor, round *Round) {
	now, needed := s.config.Clock.Now(), m.Needs()
	wakeAt := func(t steady.Time) { round.Wake = steady.Sooner(round.Wake, t) }
	switch {
	case needed == never:
		return
	case needed <= s.horizon(m):
		wakeAt(now) // it has stopped only to keep the batch short
		return
	case needed > s.ownHorizon(m):
		// The wait is at most a minute, since the date may jump. It is at least rollGap,
		// since the horizon stands still while the sensors' reports cannot be stored.
		wakeAt(now.Add(min(max(time.Duration(needed-s.config.Clock.Wall().UnixNano()), rollGap), time.Minute)))
		return
	}
	for _, name := range m.Sensors {
		switch peer := s.config.Find(name); {
		case peer == 0:
			s.warnOnce(reason.Unacquainted, "a monitor waits for the sensors of %q, which is no member yet", name)
		case peer == s.config.Me, s.rollOf(peer).asked, s.rollOf(peer).present >= needed:
		case s.rollOf(peer).next > now:
			wakeAt(s.rollOf(peer).next)
		default:
			s.rolls[peer].asked, s.rolls[peer].next = true, now.Add(rollGap)
			round.Mail = append(round.Mail, Mail{peer, &Bulletin{RollCall: true}})
		}
	}
}
