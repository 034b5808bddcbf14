package monitor

import (
	"cmp"
	"math"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
)

const (
	// maxPending bounds the queue. Past it, the oldest report is taken without waiting
	// for the horizon.
	maxPending = 100_000
	// batchWork bounds the reports and steps of one batch, so that a backlog
	// delays nothing else for long.
	batchWork = 512

	never = math.MaxInt64
)

// Config describes a monitor.
type Config struct {
	Name    string
	Model   *choreography.Model
	Sensors []string // the other peers whose sensors it waits for, by name or id

	Window    time.Duration // how long a record waits for earlier ones; default 1s
	Skew      time.Duration // how far the clocks of two peers may differ
	Patience  time.Duration // how long a message may be under way; default 30s
	Retention time.Duration // of an instance after its last message; default 7 days
}

// A Monitor checks one choreography. Its times are Unix nanoseconds on the
// sensors' clocks.
type Monitor struct {
	Config
	head
	shelf, queue, due shelf

	stored  head             // the head as it was last written
	awaited int64            // the earliest time that someone waits to have checked
	open    map[string]*file // the instances that this batch has changed
	news    News
}

type head struct {
	Checked int64 `cbor:"1,keyasint,omitempty"` // every record and timer up to this time has been checked
	Pending int   `cbor:"2,keyasint,omitempty"` // reports in the queue
	Lost    int   `cbor:"3,keyasint,omitempty"` // messages that may have passed without a record
	Lines   int64 `cbor:"4,keyasint,omitempty"` // how many the log has ever had
	Serial  int64 `cbor:"5,keyasint,omitempty"` // of the newest instance
}

// News is what a batch has done.
type News struct {
	Changed       bool
	Checked, Lost int // messages
	Violations    []choreography.Violation
}

// Open returns the monitor whose state is in store, under prefix.
func Open(config Config, store kv.Store, prefix string) *Monitor {
	config.Window = cmp.Or(config.Window, time.Second)
	config.Patience = cmp.Or(config.Patience, 30*time.Second)
	config.Retention = cmp.Or(config.Retention, 7*24*time.Hour)
	s := shelf{store, prefix}
	m := &Monitor{Config: config, shelf: s, queue: s.under(keyQueue), due: s.under(keyDue), awaited: never, open: map[string]*file{}}
	if h := decode[head](s.Get(keyHead)); h != nil {
		m.head, m.stored = *h, *h
	}
	return m
}

// Take queues a report. A batch that takes any must end with [Monitor.Check].
func (m *Monitor) Take(r *Report) {
	if r.Time <= 0 || r.Time > never/2 || r.Stage > Lost {
		return // no clock gives such a time, and sums with it would overflow
	}
	key := number(r.Time) + r.Sensor
	switch placed := m.queue.Get(key) != nil; {
	case placed:
		m.Pending--
	case r.Stage != Underway && r.Missed == 0:
		m.lose(r.Instance, r.Time, -1) // Its first report has left the queue, and was counted as lost.
	}
	if r.Stage == Withdrawn {
		m.queue.Put(key, nil)
		return
	}
	m.queue.Put(key, wire.Marshal(r))
	m.Pending++
}

// Await reports whether all that was stamped up to a time, by any peer's clock,
// has been checked. If not, the monitor works towards that.
func (m *Monitor) Await(at int64) bool {
	if at += int64(m.Skew); at > m.Checked {
		m.awaited = min(m.awaited, at)
	}
	return at <= m.Checked
}

// next returns the report at the head of the queue, if there is one.
func (m *Monitor) next() (key string, r *Report) {
	if key = m.queue.first(); key == "" {
		return "", nil
	}
	return key, cmp.Or(decode[Report](m.queue.Get(key)), &Report{Stage: Lost, Time: numberOf(key)})
}

// turn returns the horizon at which a report is taken from the queue. A message that is
// still under way holds up those behind it, for as long as Patience allows.
func (m *Monitor) turn(r *Report) int64 {
	switch {
	case m.Pending > maxPending:
		return 0
	case r.Stage == Underway:
		return r.Time + int64(m.Patience)
	}
	return r.Time
}

// Needs returns the horizon at which [Monitor.Check] has something to do, or
// [math.MaxInt64] if there is none.
func (m *Monitor) Needs() int64 {
	at := m.awaited
	if key := m.due.first(); key != "" {
		at = min(at, numberOf(key))
	}
	at = add(at, m.Skew)
	if _, r := m.next(); r != nil && m.turn(r) == 0 {
		return 0
	} else if r != nil && r.Time <= at {
		at = m.turn(r)
	}
	return add(at, m.Window)
}

// add returns at plus d, or never if that would overflow.
func add(at int64, d time.Duration) int64 { return at + min(int64(d), never-at) }

// Check goes on as far as a horizon allows: a time before which every message has
// been reported, if only as under way.
//
// Records go to their instances a skew ahead of being checked, so that the verifier
// can choose among the orders that the clocks leave open.
func (m *Monitor) Check(horizon int64) News {
	horizon = max(0, horizon-int64(m.Window))
	for work := batchWork; work > 0; work-- {
		key, r := m.next()
		known := horizon // up to here every record is with its instance
		if r != nil {
			known = min(known, r.Time-1)
		}
		limit := known - int64(m.Skew)
		if due := m.due.first(); due != "" && numberOf(due) <= limit {
			m.step(due)
			continue
		}
		if m.Checked = max(m.Checked, limit); r == nil || m.turn(r) > horizon {
			break
		}
		m.queue.Put(key, nil)
		m.Pending--
		if r.Stage != Delivered || !m.receive(r) {
			m.lose(r.Instance, r.Time, max(1, r.Missed))
		}
	}
	return m.save()
}

func (m *Monitor) save() (news News) {
	m.saveFiles()
	// A change of Checked alone is not worth a write to the disk.
	if m.stored.Checked = m.Checked; m.head != m.stored || m.news.Changed {
		m.shelf.Put(keyHead, wire.Marshal(m.head))
		m.stored = m.head
	}
	if m.awaited <= m.Checked {
		m.awaited = never
	}
	news, m.news = m.news, News{}
	return news
}
