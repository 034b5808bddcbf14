package monitor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator"
)

// The station's keys in the peer's store.
const (
	keyUnaddressed = "yu" // peer's name, 0, time, stage → a report for a peer that is not known yet
	keyMonitor     = "ym" // choreography, 0, then the monitor's own
)

// maxWarnings bounds the different mistakes in the configuration that are logged.
const maxWarnings = 16

// StationConfig is what a station is made from.
type StationConfig struct {
	DB          *kv.DB
	Clock       *steady.Clock
	Me          ident.Peer
	Find        func(name string) ident.Peer // zero for a peer that is not known
	Monitors    []Config
	Coordinator *coordinator.Coordinator
	Log         func(code reason.Code, message string)
}

// A Station is all that one peer does for choreographies: it forwards what its
// sensors report, and runs its monitors. A restart may lose all that it has in
// memory, since the monitors' state is in the store and a roll call is repeated.
type Station struct {
	config     StationConfig
	monitors   []*Monitor
	rolls      map[ident.Peer]*roll
	sensedUpTo int64      // the latest upTo that Sense was given
	deferred   []decision // the transactions that wait for a check
	warned     map[string]bool
	dropped    int // messages for a monitor that is not here, in this batch
}

// A Bulletin is a letter between two stations. One of its parts is set.
type Bulletin struct {
	Reports []Report `cbor:"1,keyasint,omitempty"`
	// RollCall asks for Present: a time, in Unix nanoseconds, such that the
	// letters before the answer have reported every message that was stamped earlier.
	RollCall bool  `cbor:"2,keyasint,omitempty"`
	Present  int64 `cbor:"3,keyasint,omitempty"`
}

// Mail is a bulletin that must be posted to another peer, in this batch and in order.
type Mail struct {
	To       ident.Peer
	Bulletin *Bulletin
}

// A Round is what a station's monitors have done in one batch.
type Round struct {
	Mail                      []Mail
	Changed                   bool // an instance of a choreography may have changed
	Checked, Violations, Lost int
	Wake                      steady.Time // when there may be more to check
}

// OpenStation returns the station whose state is in the store.
func OpenStation(config StationConfig) *Station {
	s := &Station{config: config, rolls: map[ident.Peer]*roll{}, warned: map[string]bool{}}
	for _, m := range config.Monitors {
		s.monitors = append(s.monitors, Open(m, config.DB, keyMonitor+m.Name+"\x00"))
	}
	if len(s.monitors) > 0 {
		for _, id := range config.Coordinator.Checking() {
			s.deferDecision(id)
		}
	}
	return s
}

// Monitor returns this peer's monitor of a choreography, for use within the batch.
func (s *Station) Monitor(name string) (*Monitor, error) {
	i := slices.IndexFunc(s.monitors, func(m *Monitor) bool { return m.Name == name })
	if i < 0 {
		return nil, reject.As(reject.ErrUnknown, "this peer monitors no choreography %.40q", name)
	}
	return s.monitors[i], nil
}

// Take acts on a bulletin from another station.
func (s *Station) Take(from ident.Peer, b *Bulletin) []Mail {
	switch {
	case b.RollCall:
		// The card that names the asking peer may have come in this very frame. Reports
		// that were kept for want of it must be sent ahead of the answer.
		return append(s.sendUnaddressed(), Mail{from, &Bulletin{Present: s.present()}})
	case b.Present != 0:
		s.notePresent(from, b.Present)
	default:
		s.takeReports(b.Reports)
	}
	return nil
}

func (s *Station) takeReports(reports []Report) {
	for i := range reports {
		if m, err := s.Monitor(reports[i].Choreography); err == nil {
			m.Take(&reports[i])
		} else {
			s.dropped += reports[i].Messages()
			s.warnOnce(reason.None, "records of the choreography %.40q are dropped: this peer has no such monitor", reports[i].Choreography)
		}
	}
}

// Run checks what can be checked. It must end every batch, ahead of the
// coordinator's flush, so that a verdict and what it does to a transaction share
// one commit.
func (s *Station) Run() Round {
	round := Round{Lost: s.dropped}
	s.dropped = 0
	if len(s.monitors) == 0 {
		return round
	}
	s.deferDecisions()
	for _, m := range s.monitors {
		s.check(m, &round)
	}
	s.releaseDecisions()
	for _, m := range s.monitors {
		s.callRoll(m, &round)
	}
	return round
}

func (s *Station) check(m *Monitor, round *Round) {
	news := m.Check(s.horizon(m))
	round.Changed = round.Changed || news.Changed
	round.Checked += news.Checked
	round.Lost += news.Lost
	round.Violations += len(news.Violations)
	if news.Lost > 0 {
		s.logf(reason.Finding, "the choreography %s: %d messages may have passed without a record", m.Name, news.Lost)
	}
	for _, found := range news.Violations {
		s.logf(reason.Finding, "the choreography %s is violated in %s by %s: %s", m.Name, found.Instance, cmp.Or(found.Role, "nobody"), found.Message)
		_ = s.blame(m, found.Instance) // an instance that has a violation can be judged
	}
}

// Choreographies says how each monitor stands.
func (s *Station) Choreographies() []Overview {
	list := []Overview{}
	for _, m := range s.monitors {
		overview := m.Overview()
		for _, name := range m.Sensors {
			if peer := s.config.Find(name); peer == 0 || peer != s.config.Me && s.rollOf(peer).asked {
				overview.WaitingFor = append(overview.WaitingFor, name)
			}
		}
		list = append(list, overview)
	}
	return list
}

func (s *Station) logf(code reason.Code, format string, args ...any) {
	s.config.Log(code, fmt.Sprintf(format, args...))
}

// warnOnce logs a mistake in the configuration, which every batch would meet again.
func (s *Station) warnOnce(code reason.Code, format, name string) {
	if !s.warned[format+name] && len(s.warned) < maxWarnings {
		s.warned[format+name] = true
		s.logf(code, format, name)
	}
}
