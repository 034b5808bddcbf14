package traffic

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A Ledger holds the last durable report of each message, in order of time.
type Ledger struct{ reports []monitor.Report }

func (l *Ledger) add(r monitor.Report) {
	i, found := slices.BinarySearchFunc(l.reports, r, func(a, b monitor.Report) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Sensor, b.Sensor))
	})
	if found {
		l.reports[i] = r
	} else {
		l.reports = slices.Insert(l.reports, i, r)
	}
}

// Counts are what a monitor adds to its peer's metrics.
type Counts struct{ Checked, Violations, Lost int }

// Add counts what a durable batch has done.
func (c *Counts) Add(t engine.Tally) {
	c.Checked, c.Violations, c.Lost = c.Checked+t.Checked, c.Violations+t.Violations, c.Lost+t.Lost
}

// Reach reports whether each count is at least that in other.
func (c Counts) Reach(other Counts) bool {
	return c.Checked >= other.Checked && c.Violations >= other.Violations && c.Lost >= other.Lost
}

// A Judgement is what the offline verifier makes of a ledger.
type Judgement struct {
	Counts
	Violations []choreography.Violation
	instances  map[string]*instance
}

type instance struct {
	*choreography.Instance
	records []choreography.Record
	lost    int
}

// Judge verifies the ledger, as of a time at which all limits have passed. A message
// that is still under way counts as lost, since its sensor must have been killed.
func (l *Ledger) Judge() *Judgement {
	j := &Judgement{instances: map[string]*instance{}}
	verifier := choreography.NewVerifier(Model(), time.Hour, 0, func(v choreography.Violation) { j.Violations = append(j.Violations, v) })
	var end time.Time
	for _, r := range l.reports {
		if r.Stage == monitor.Withdrawn {
			continue
		}
		in := cmp.Or(j.instances[r.Instance], &instance{Instance: Model().Start(r.Instance)})
		j.instances[r.Instance] = in
		if r.Stage != monitor.Delivered {
			in.lost, j.Lost = in.lost+1, j.Lost+1
			continue
		}
		record := recordOf(r)
		fresh, err := verifier.Add(record)
		if err != nil {
			panic(err) // every generated record is valid
		}
		if end = record.Time.Add(2 * within); fresh {
			in.records, j.Checked = append(in.records, record), j.Checked+1
		}
	}
	for id, verified := range verifier.Finish(end) {
		j.instances[id].Instance = verified
	}
	j.Counts.Violations = len(j.Violations)
	return j
}

func recordOf(r monitor.Report) choreography.Record {
	record := choreography.Record{
		ID: r.ID, Instance: r.Instance, From: r.From, To: r.To, Operation: r.Operation, Action: choreography.Request,
		Time: time.Unix(0, r.Time).UTC(), Sensor: r.Sensor, Unread: r.Unread,
	}
	if r.Respond {
		record.Action = choreography.Respond
	}
	record.Data, _ = value.DecodeJSON(r.Data, process.Limits{}) // an empty body has no data
	return record
}

// Lasts reports whether a key of the monitor's store outlasts retention. Its counters
// do, and so does the state of the rule across instances.
func Lasts(key string) bool {
	const own = "ym" + Name + "\x00"
	return key == own+"h" || strings.HasPrefix(key, own+"a")
}
