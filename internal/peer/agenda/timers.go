package agenda

import (
	"iter"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
)

const (
	keyTimer = "w" // time, kind, address → nothing
	keyTopic = "q" // topic, 0, address → nothing
)

// BatchWakes bounds what one batch takes from the timers, and likewise from the
// topics, so that a backlog delays nothing else for long.
const BatchWakes = 256

// An Address names an agent, or with no branch a process or a transaction.
type Address struct {
	Process string
	Branch  ident.ID
}

// Key returns the address as the end of a key.
func (at Address) Key() string { return at.Process + kv.Number(at.Branch) }

// AddressAtEnd reads the address with which a key ends.
func AddressAtEnd(key string) Address {
	return Address{key[len(key)-8-ident.ProcessLength : len(key)-8], ident.ID(kv.LastNumber(key))}
}

// A Timer says what is to be done at a time.
type Timer string

// The kinds of timer.
const (
	TimerAgent       Timer = "a" // run the agent
	TimerRetention   Timer = "p" // forget the process
	TimerNotice      Timer = "n" // drop a notice that nobody has dismissed
	TimerPin         Timer = "u" // stop waiting for providers to pin a completed process
	TimerGuard       Timer = "g" // see whether a guarded process has fallen silent
	TimerEndQuery    Timer = "d" // ask home whether the process has ended
	TimerTransaction Timer = "t" // wake a coordinator's transaction
)

// An Agenda has the timers and topics of one peer.
type Agenda struct {
	db     *kv.DB
	sweeps []sweep
}

// New returns the agenda that is stored in db.
func New(db *kv.DB) *Agenda { return &Agenda{db: db} }

func timerKey(when steady.Time, kind Timer, at Address) string {
	return keyTimer + kv.Number(when) + string(kind) + at.Key()
}

// SetTimer moves a timer from old to when, either of which may be never. The
// record that the timer belongs to remembers its time, so no second index is needed.
func (a *Agenda) SetTimer(old, when steady.Time, kind Timer, at Address) {
	if old == when {
		return
	}
	if old != 0 {
		a.db.Delete(timerKey(old, kind, at))
	}
	if when != 0 {
		a.db.Put(timerKey(when, kind, at), []byte{})
	}
}

// Next returns the time of the first timer, or never.
func (a *Agenda) Next() (when steady.Time) {
	for _, key := range a.db.Keys(keyTimer, keyTimer, 1) {
		when = steady.Time(kv.NumberAt(key, len(keyTimer)))
	}
	return when
}

// Due removes and yields one batch's share of the timers whose time has come.
func (a *Agenda) Due(now steady.Time) iter.Seq2[Timer, Address] {
	return func(yield func(Timer, Address) bool) {
		var due []string
		end := keyTimer + kv.Number(now+1)
		a.db.Scan(keyTimer, keyTimer, func(key string, _ []byte) bool {
			if key < end {
				due = append(due, key)
			}
			return key < end && len(due) < BatchWakes
		})
		for _, key := range due {
			a.db.Delete(key)
			if !yield(Timer(key[len(end):][:1]), AddressAtEnd(key)) {
				return
			}
		}
	}
}
