package sensor

import (
	"slices"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

// spoolBytes is what may wait in memory while the store takes nothing.
const spoolBytes = 16 << 20

// A Spool holds the reports of a peer's sensors until they are durable. It is
// also their clock: a stamp is given and reported under one lock, so whoever
// has emptied the spool has every stamp up to that moment.
type Spool struct {
	wake  func()
	limit int

	mu      sync.Mutex
	reports []monitor.Addressed
	bytes   int
	last    int64            // stamp
	dropped map[audience]int // since there last was room
}

type audience struct{ peer, choreography, sensor string }

// NewSpool returns a spool that calls wake, which must not block, when it has news.
func NewSpool(wake func()) *Spool {
	return &Spool{wake: wake, limit: spoolBytes, dropped: map[audience]int{}}
}

func (s *Spool) stamp() int64 {
	s.last = max(s.last+1, time.Now().UnixNano())
	return s.last
}

func (s *Spool) add(r monitor.Addressed) {
	s.reports, s.bytes = append(s.reports, r), s.bytes+r.Size()
	s.wake()
}

// open stamps a message and reports it as under way. It returns zero if there
// is no room.
func (s *Spool) open(r monitor.Addressed) (stamp int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bytes >= s.limit {
		s.dropped[audience{r.Peer, r.Choreography, r.Sensor}]++
		return 0
	}
	r.Time = s.stamp()
	s.add(r)
	return r.Time
}

// settle takes the final report of a message that open has stamped. The monitor
// waits for it, so without room it is kept as a loss.
func (s *Spool) settle(r monitor.Addressed) {
	if r.Time == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.Stage == monitor.Delivered && s.bytes >= s.limit {
		r.Stage, r.Data = monitor.Lost, nil
	}
	s.add(r)
}

// Peek returns the oldest reports, for as long as fits agrees, and the time in
// Unix nanoseconds before which no others were stamped. They stay until
// [Spool.Drop].
func (s *Spool) Peek(fits func(bytes int) bool) (reports []monitor.Addressed, upTo int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bytes < s.limit {
		for to, count := range s.dropped {
			s.add(monitor.Addressed{Peer: to.peer, Report: monitor.Report{
				Choreography: to.choreography, Sensor: to.sensor, Stage: monitor.Lost, Time: s.stamp(), Missed: count,
			}})
		}
		clear(s.dropped)
	}
	n := 0
	for n < len(s.reports) && fits(s.reports[n].Size()) {
		n++
	}
	upTo = s.stamp()
	for _, left := range s.reports[n:] {
		upTo = min(upTo, left.Time)
	}
	return slices.Clone(s.reports[:n]), upTo
}

// Drop forgets the n oldest reports, which are durable now.
func (s *Spool) Drop(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range n {
		s.bytes -= s.reports[i].Size()
	}
	clear(s.reports[:n])
	if s.reports = s.reports[n:]; n > 0 && len(s.reports)+len(s.dropped) > 0 {
		s.wake()
	}
}

// Len returns the number of reports that wait.
func (s *Spool) Len() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.reports)
}
