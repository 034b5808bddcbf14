package traffic

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// A Spool is the memory of a daemon's sensors: the reports that are not durable yet,
// and the clock that stamps them. A crash loses it.
type Spool struct {
	Sensor  string // names the clock
	Monitor string // its peer, or empty for this one

	reports []monitor.Addressed
	given   int // of those, to the latest batch
	last    int64
}

func (s *Spool) stamp(now time.Time) int64 {
	s.last = max(s.last+1, now.UnixNano())
	return s.last
}

// Open stamps a message and reports it as under way. It returns the final report, for [Spool.Settle].
func (s *Spool) Open(m Message, now time.Time) monitor.Report {
	r := m.Report
	r.Time, r.Sensor = s.stamp(now), s.Sensor
	s.Settle(monitor.Report{Choreography: r.Choreography, Instance: r.Instance, Time: r.Time, Sensor: r.Sensor})
	return r
}

// Settle takes a report.
func (s *Spool) Settle(r monitor.Report) {
	s.reports = append(s.reports, monitor.Addressed{Peer: s.Monitor, Report: r})
}

// Sense gives a batch all that waits. It must come first in every batch.
func (s *Spool) Sense(e *engine.Engine, now time.Time) {
	s.given = len(s.reports)
	e.Sense(s.reports, s.stamp(now))
}

// Committed moves to a ledger what the latest batch has made durable.
func (s *Spool) Committed(to *Ledger) {
	for _, r := range s.reports[:s.given] {
		to.add(r.Report)
	}
	s.reports, s.given = s.reports[s.given:], 0
}

// Empty reports whether all is durable.
func (s *Spool) Empty() bool { return len(s.reports) == 0 }
